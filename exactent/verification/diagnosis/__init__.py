"""Finds the common mistakes that wrong values fit. A fit is evidence, and no proof. Each target lists its own.

mistakes.py   what a target has to say of its mistakes, and those that all targets share
fitting.py    compares values with what each mistake would give
findings.py   `diagnose`: the mistakes that fit, and those that show in which cases fail
"""
