"""The logarithms of whole numbers, in fixed point."""

from gmpy2 import mpz

from exactent.arithmetic.interval import directed_contexts, exact_mpfr, floor_scaled

# If x has a factor 2, 3, 5 or 7, ln x is a sum of stored logarithms. For large x the cofactor rarely recurs.
_SMALL_FACTORS = [next((factor for factor in (2, 3, 5, 7) if x % factor == 0), 0) for x in range(2 * 3 * 5 * 7)]
_MOST_FACTORED = 2**15


class LogTable(dict[int, mpz]):
    """ln x times 2^scale, rounded down with an error below 2, for whole x up to `largest`; 0 at x = 0."""

    def __init__(self, scale: int, largest: int) -> None:
        super().__init__({0: mpz(0)})
        self.scale = scale
        # Rule LOGARITHMS: x has fewer than 2^size factors, and the logarithm of each is too small by less than 2.
        size = largest.bit_length().bit_length()
        self._guard, self._fine = size + 1, {1: mpz(0)}
        self._log = directed_contexts(scale + self._guard + size + 1)[0].log

    def __missing__(self, x: int) -> mpz:
        self[x] = value = self._fine_log(x) >> self._guard
        return value

    def once(self, x: int) -> mpz:
        """The entry for an x that is needed only once, so that it need not be stored."""
        return self[x] if x < _MOST_FACTORED else floor_scaled(self._log(exact_mpfr(x)), self.scale)

    def _fine_log(self, x: int) -> mpz:
        if x not in self._fine:
            factor = _SMALL_FACTORS[x % len(_SMALL_FACTORS)]
            if factor and factor < x < _MOST_FACTORED:
                self._fine[x] = self._fine_log(factor) + self._fine_log(x // factor)
            else:
                self._fine[x] = floor_scaled(self._log(exact_mpfr(x)), self.scale + self._guard)
        return self._fine[x]
