"""The facts as HTML files that open offline."""
