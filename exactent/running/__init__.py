"""Running long computations, and loading users' code.

tasks.py     independent tasks in this process, in several, or on any executor
grid.py      a grid of laws and sizes, whose points are such tasks
journal.py   the finished points of a grid, kept in FILE.partial
loading.py   the function that FILE.py:NAME names
"""
