"""The facts drawn: as Plotly figures for pages and notebooks, and as Matplotlib pictures."""
