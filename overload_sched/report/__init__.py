"""Results as people read them: in the terminal, as a chart, as a picture and as a page."""
