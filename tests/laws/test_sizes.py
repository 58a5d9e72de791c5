import pytest

from exactent import InputError
from exactent.laws.sizes import parse_size, parse_sizes


@pytest.mark.parametrize(
    ("text", "n"),
    [("72e6", 72_000_000), ("10^18", 10**18), ("1_000", 1000), ("1000k", 6000), (1e23, 10**23), ("2.5k", 15)],
)
def test_size(text, n):
    assert parse_size(text, k=6) == n


@pytest.mark.parametrize(
    "text", ["0", "-3", "1.5", "", "ten", "1e51", "1e999999999", "10^10^10", "9^999999999999", True]
)
def test_refused(text):
    with pytest.raises(InputError):
        parse_size(text, k=6)


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("5,3,5", [5, 3]),
        ("100:300:100", [100, 200, 300]),
        ("10:1e3:x10", [10, 100, 1000]),
        ("10:100:log3", [10, 32, 100]),
        ("1k:2k:1k", [6, 12]),
    ],
)
def test_ranges(text, sizes):
    assert parse_sizes(text, 6) == sizes


@pytest.mark.parametrize("text", ["1,000", "5:1", "1:1e18", "1:9:x1", "1:9:log1", "1:2:3:4"])
def test_bad_ranges(text):
    with pytest.raises(InputError):
        parse_sizes(text, 6)
