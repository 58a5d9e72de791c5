"""Certified moments of the plug-in Shannon entropy of a multinomial sample."""

from exactent.arithmetic.certified import Certified
from exactent.errors import InputError, LimitError
from exactent.exact.moments import Moments, excess_kurtosis, mean, moments, skewness, variance
from exactent.laws.law import Law

__all__ = ["Certified", "InputError", "Law", "LimitError", "Moments", "mean", "moments", "variance"]
