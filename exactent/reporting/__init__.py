"""Results as text.

reports.py   rows as JSON, CSV, Markdown or LaTeX
results.py   the base class of results that are tables
writing.py   writing a file completely or not at all
"""
