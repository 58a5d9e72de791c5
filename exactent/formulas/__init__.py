"""The one formula language. It is used for approximations, users' terms and the weights of a law.

tree.py         a formula as a tree, and which names each use allows
parser.py       from text to a tree; no text is ever run as code
from_sympy.py   from a sympy expression to a tree
evaluation.py   the one evaluator, which walks a tree
operations.py   what each operation does to exact numbers, to intervals, and to enclosures over a range of n
"""
