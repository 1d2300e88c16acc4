"""What is taken away: reports, run sheets, tables, code, and the terminal's text."""
