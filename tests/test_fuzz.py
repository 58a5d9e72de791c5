"""Any input gives a result or a clear error."""

import contextlib
import random

import pytest
from click.testing import CliRunner

from exactent import InputError, Law
from exactent.cli.main import main
from exactent.laws.sizes import parse_sizes

TOKENS = [
    *"0123456789,,::../-+_^ekx ",
    *("uniform:", "linear:", "two:", "half:", "zipf:", "geometric:", "log", "e999999999", "e-400", "**", "nan", "inf"),
    *("\0", "\n", "\u0663", "\u00b2", "\udcff", "9" * 60),
]
PIECES = [
    *(
        piece.encode()
        for piece in [*',;\t \n\n"#[]{}:|.-019', "\r", "NA", "1e999999999", "1/0", "sep=;", "é", "2020-13-01", "null"]
    ),
    *(b"\0", b"\xff\xfe", b"\xef\xbb\xbf", b"PK\x03\x04", b"9" * 5000),
]
FILES = [
    (["moments", "--column", "b", "--digits", "3"], "species,a,b\nx,3,1\ny,5,2\nz,0,4\n"),
    (["moments", "--digits", "3"], '{"x": 3, "y": 5}'),
    (["moments", "--row", "2", "--digits", "3"], "3 1 4\n1 5 9\n"),
    (["verify"], 'law,n,quantity,value\nuniform:4,10,mean,1.21528\n"1,2",3,variance,0.1\n'),
    (["test", "--counts"], "a;b\n3;1\n5;2\n7;4\n"),
    (
        ["test", "--by", "site", "-D", "2"],
        "site,date,v\n" + "".join(f"{s},2020-01-0{d},{d * d % 7}\n" for s in "ab" for d in range(1, 7)),
    ),
    (["entropy", "--frequencies"], "1 58\n2 19\n4 3\n"),
    (["entropy", "--all-rows"], "id,total,a,b,c\n7,9,3,1,5\n8,6,2,0,4\nTotal,15,5,1,9\n"),
    (["entropy", "--tally", "--column", "b", "--by", "a"], "a,b\nx,None\nx,dog\ny,cat\n,dog\ny,NA\n"),
    (["entropy", "--plain"], '      9 "come\n      4 total\n      2 grey heron\n'),
    (["patterns", "--flatten", "--log-returns"], "year,q1,q2,q3\n2011,4,7,9.5\n2012,10,6,11\n"),
    (["patterns", "--difference", "-D", "2"], "t,x\n23:00:00,4\n24:00:00,7\n25:00:00,1/3\n26:00:00,2\n"),
    (["patterns"], "4\n7\n9\n10\n6\n11\n3\n"),
]


@pytest.mark.parametrize("seed", range(4))
def test_laws_and_sizes(seed):
    rng, parsed = random.Random(seed), 0
    for _ in range(2500):
        text = "".join(rng.choices(TOKENS, k=rng.randint(1, 6)))
        with contextlib.suppress(InputError):
            assert all(1 <= n <= 10**50 for n in parse_sizes(text, 6))
        with contextlib.suppress(InputError):
            law = Law(text, weights=True)
            assert law.k > 1000 or sum(law.probabilities()) == 1
            parsed += 1
    assert parsed > 50


def mutated(text, rng):
    data = bytearray(text.encode())
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(data) + 1)
        data[start : start + rng.choice([0, 0, 1, 2, 12])] = rng.choice([b"", *PIECES])
    return bytes(data)


@pytest.mark.parametrize(("arguments", "text"), FILES, ids=[" ".join(arguments) for arguments, _ in FILES])
def test_tables(arguments, text):
    rng, statuses = random.Random(text), set()
    for _ in range(150):
        data = mutated(text, rng)
        result = CliRunner().invoke(main, [*arguments, "-", "--format", "json"], input=data)
        assert result.exception is None or isinstance(result.exception, SystemExit), data
        statuses.add(result.exit_code)
    assert 2 in statuses
    assert statuses - {2}
    assert statuses <= {0, 1, 2}
