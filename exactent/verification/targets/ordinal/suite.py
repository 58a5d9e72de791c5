"""The series on which code for the permutation entropy and the complexity is run.

They are the same on every machine: Python keeps `Random.random` stable, and the rest is exact or IEEE arithmetic.
No D lies from 8 to 15, so an array of all D! patterns is either small or fails at once.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain
from random import Random
from typing import NamedTuple, TypeAlias

GAP = math.nan


class SuiteSeries(NamedTuple):
    """Whole numbers alone make an array of int64. A short series needs no `name`."""

    values: Sequence[float]
    dimension: int
    delay: int = 1
    name: str = ""


Group: TypeAlias = tuple[str, str, list[SuiteSeries]]  # the level, what is probed, and the series


def _noise(length: int, seed: int) -> list[float]:
    random = Random(seed)
    return [round(random.random(), 9) for _ in range(length)]


def _walk(length: int, seed: int) -> list[float]:
    return [round(x, 9) for x in accumulate((step - 0.5 for step in _noise(length, seed)), initial=0.0)][:length]


def _logistic_map(length: int) -> list[float]:
    """Some of its patterns never occur."""
    return [round(x, 9) for x in accumulate(range(length - 1), lambda x, _: 4 * x * (1 - x), initial=0.123)]


def _dice(length: int, faces: int, seed: int) -> list[float]:
    return [float(int(x * faces)) for x in _noise(length, seed)]


def _floats(values: Sequence[float]) -> list[float]:
    return list(map(float, values))


def _with_gaps(values: Sequence[float], places: Sequence[int]) -> list[float]:
    return [GAP if place in places else value for place, value in enumerate(values)]


def _steps(length: int, seed: int, sign: int) -> list[float]:
    """It rises or falls, and now and then stays level. One tie rule sees a single pattern in it."""
    return _floats(list(accumulate((sign * int(x > 0.3) for x in _noise(length - 1, seed)), initial=length)))


def _few_swaps(length: int) -> list[float]:
    """It rises, but for a few neighbours. A pattern's code that drops digits merges some of its patterns."""
    values = _floats(range(length))
    for place in (24, 49, 52, 90):
        values[place], values[place + 1] = values[place + 1], values[place]
    return values


def _codes_2_to_the_64_apart() -> list[float]:
    """Three windows of D = 21 and delay 3. Numbered in lexicographic order modulo 2^64, two of them collide."""
    rising, code, ranks = list(range(21)), 2**64, []
    unused = list(rising)
    for later in reversed(rising):
        digit, code = divmod(code, math.factorial(later))
        ranks.append(unused.pop(digit))
    positions = sorted(rising, key=ranks.__getitem__)  # code may number a window's ranks, or their inverse
    return _floats(list(chain(*zip(rising, ranks, positions, strict=True))))


_X = _floats([4, 7, 9, 10, 6, 11, 3, 5, 8, 2, 12, 1])  # Bandt and Pompe's example, and five more values


def groups() -> Iterator[Group]:
    yield from _easy()
    yield from _medium()
    yield from _hard()


def _easy() -> Iterator[Group]:
    noise, walk, chaos = _noise(200, 1), _walk(300, 2), _logistic_map(250)
    yield "easy", "short series", [SuiteSeries(_X, d) for d in (2, 3, 4)]
    yield "easy", "white noise", [SuiteSeries(noise, d, name="white noise") for d in (3, 4, 5)]
    yield "easy", "a random walk", [SuiteSeries(walk, d, name="a random walk") for d in (3, 4, 6)]
    yield "easy", "missing patterns", [SuiteSeries(chaos, d, name="the logistic map") for d in (3, 5)]


def _medium() -> Iterator[Group]:
    walk, rising = _walk(150, 3), _floats(range(1, 13))
    delays = [SuiteSeries(walk, d, delay, "a random walk") for d, delay in [(3, 2), (3, 7), (4, 3), (5, 2), (2, 10)]]
    yield "medium", "delays", [SuiteSeries(_X, 3, 2), *delays]

    whole = [int(x * 10**6) for x in _noise(60, 4)]
    yield "medium", "whole numbers", [SuiteSeries(whole, 4, name="whole numbers")]

    one_each = _floats([1, 2, 3] * 5 + [1, 2])
    yield "medium", "few patterns", [SuiteSeries(rising, 3), SuiteSeries(one_each, 3), SuiteSeries(rising[::-1], 4)]

    ties = [SuiteSeries(_floats([2, 2, 1, 0, 0]), 4), SuiteSeries([5.0] * 12, 3, name="a constant")]
    ties += [SuiteSeries(_dice(200, 4, 5), d, name="4 distinct values") for d in (2, 3, 4, 5)]
    ties += [SuiteSeries(_dice(150, 6, 6), 4, 2, "6 distinct values")]
    ties += [SuiteSeries(_steps(60, 7, 1), 5, name="rising steps")]
    ties += [SuiteSeries(_steps(60, 8, -1), 6, name="falling steps")]
    yield "medium", "ties", ties

    noise = _with_gaps(_noise(120, 9), [17, 40, 41, 77, 119])
    gaps = [SuiteSeries(noise, d, delay, "noise with gaps") for d, delay in [(3, 1), (5, 1), (3, 4), (2, 1)]]
    yield "medium", "gaps", [SuiteSeries(_with_gaps(rising, [6]), 5), *gaps]


def _hard() -> Iterator[Group]:
    shortest = [SuiteSeries(_X[:2], 2), SuiteSeries(_X[2:5], 3), SuiteSeries(_X[1:5], 3)]
    yield "hard", "the shortest series", [*shortest, SuiteSeries(_X[:7], 3, 3), SuiteSeries(_X, 3, 5)]

    zeros = [[0.0, -0.0, 1.0, 0.0, -0.0, -1.0][int(face)] for face in _dice(80, 6, 10)]
    yield "hard", "signed zeros", [SuiteSeries([0.0, *zeros], d, name="signed zeros") for d in (2, 3)]

    shuffled = sorted(range(60), key=_noise(60, 11).__getitem__)
    close = [SuiteSeries([1 + rank * 2.0**-52 for rank in shuffled], 3, name="neighbouring doubles")]
    close += [SuiteSeries([1e8 + rank for rank in shuffled], 3, name="values near 1e8")]
    huge = [(2 * x - 1) * 1.7e308 for x in [0.9, *_noise(60, 12)]]  # their differences overflow
    yield "hard", "close or huge values", [*close, SuiteSeries(huge, 3, name="values near 1e308")]

    past = [SuiteSeries([2**53, 2**53 + 1] * 6, 2, name="2^53 + 0,1,0,1,...")]
    past += [SuiteSeries([2**60 + 20 * rank for rank in shuffled], d, name="integers past 2^60") for d in (2, 3)]
    yield "hard", "integers past 2^53", past

    nearly_even = _floats(list(accumulate([1, -1] * 2000 + [1], initial=0)))
    yield "hard", "nearly even counts", [SuiteSeries(nearly_even, 2, name="a zigzag")]

    large = [SuiteSeries(_walk(400, 13), 7, name="a random walk")]
    large += [SuiteSeries(_few_swaps(120), d, name="rising, with 4 swaps") for d in (16, 20, 21)]
    large += [SuiteSeries(_steps(60, 14, 1), 20, name="rising steps")]
    yield "hard", "large dimensions", [*large, SuiteSeries(_codes_2_to_the_64_apart(), 21, 3, "codes 2^64 apart")]
