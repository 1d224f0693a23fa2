"""Problems and results as sheets, and the schedules in sheets that were so written."""
