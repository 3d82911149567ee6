"""The report of a study: its tables, figures and page, and its text for the terminal."""
