"""What `log` and `watch` show while a run grows."""
