"""Runs other people's code, which may crash, hang or print anything.

calls.py          the input of one case, as a function and a program get it
trials.py         runs code on each case of a suite, and turns its answers into claims
runners.py        the three ways to run it: a program, a function in a child process, a callable in this one
answers.py        the values in what a function returns or a program prints
worker.py         the child process that calls a function
child.py          a child process with a deadline
reaper.py         ends a child with all that it started
command_line.py   the words of a user's command, and the files that it names
"""
