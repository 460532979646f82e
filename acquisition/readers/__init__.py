"""Point tables and logs, recognised by their content."""
