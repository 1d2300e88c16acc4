"""Sentences, charts and documents, shared by the pages, the report and the terminal."""
