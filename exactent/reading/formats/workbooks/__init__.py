"""Spreadsheets: `sheets` reads their values, and `xlsx` scans for what python-calamine does not tell."""
