"""The views that people read: those in `sql/`, and those that the tables declare."""
