"""How anything is shown.

output.py          a report in the chosen format, notices and progress
terminal.py        tables and sentences within a terminal's width
help_text.py       the line breaks of --help
help_sections.py   the sections of --help
"""
