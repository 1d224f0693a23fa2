"""Task lists and schedules in CSV, TSV, Excel and DataFrames. Each becomes a `Table` of text first."""
