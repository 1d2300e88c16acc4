"""The dashboard: one file for each page, and their shared parts in ui/."""
