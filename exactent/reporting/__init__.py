"""Results as text.

reports.py   rows as JSON, CSV, Markdown or LaTeX
results.py   what results that are tables have in common
writing.py   writing a file whole or not at all
"""
