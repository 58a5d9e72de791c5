"""Numbers with proved bounds, from what a user types to what a result shows.

numbers.py          users' numbers as exact rationals
interval.py         intervals with outward rounding by MPFR
scaled.py           an interval with a separate power of ten, for values beyond MPFR's range
polynomial.py       polynomials in fixed point, with one error bound
logarithms.py       the logarithms of whole numbers, in fixed point
special.py          the digamma function, and the tail of the logarithm's series
cumulants.py        moments from cumulants and back
roots.py            bisection
precision.py        the one precision loop, and the rounding of an enclosure to certified digits
certain_digits.py   the same rounding, to as many digits as are certain
certified.py        the results `Certified` and `Unproved`
plain_number.py     lets these results be used as numbers
formatting.py       their format specifications
decimals.py         exact conversions between rationals and decimals
numpy_errors.py     keeps results independent of NumPy's error state
public_name.py      the name of a public class in pickles
"""
