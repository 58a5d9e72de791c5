"""The command line. Nothing else in the package prints.

main.py     the entry point, which imports only the command that is called
exits.py    errors and signals as messages and exit statuses
commands/   one thin module a command
options/    the options that commands share
reports/    what the longer commands show
display/    formats, notices, progress and the layout of a terminal
"""
