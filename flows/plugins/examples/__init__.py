"""Plug-ins to list in a study as they are, or to copy beside it and change."""
