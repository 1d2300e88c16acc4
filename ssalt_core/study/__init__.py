"""The Study: its fields, its checks, and how it is read and written."""
