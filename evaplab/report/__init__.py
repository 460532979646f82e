"""Reports: described once, rendered to the terminal, HTML and PDF."""
