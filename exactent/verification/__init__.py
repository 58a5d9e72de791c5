"""Checks other people's values and code against certified values.

verify.py       `verify`: gets the values from a table or from code, judges them, and diagnoses the wrong ones
outcome.py      its result, `Verification`
reference.py    a suite's certified values, as a file
suite.py        the levels by which every suite is graded
pace.py         announces long work

Each of these folders imports only from those above it:

verdict/        a value that is claimed for a case, and the verdict on it
running/        calls a function or a program, whatever that then does
diagnosis/      finds the common mistakes that wrong values fit
targets/        what can be verified: one definition each, with its suite, its call, its reference and its mistakes
"""
