"""Formulas as text: what they mean, what is refused, and that any text gives a value or a clear error."""

import random

import mpmath
import pytest
import sympy

import exactent
from exactent import InputError, Law, LimitError, series
from exactent.formulas.parser import MAX_DEPTH, MAX_LENGTH, parse_formula
from exactent.series.formula_values import enclose_formula

WEIGHTS, N = (1, 0, 2, 2, 7), 37
LAW = Law(",".join(map(str, WEIGHTS)))
VARIANCE = "(sum(p*log(p)^2) - H^2)/n"


def over_cells(term):
    return mpmath.fsum(term(mpmath.mpf(weight) / sum(WEIGHTS)) for weight in WEIGHTS if weight)


def assert_encloses(text, expected):
    """`expected` computes it in mpmath."""
    with mpmath.workdps(150):
        value = mpmath.mpf(expected())
        ends = enclose_formula(parse_formula(text), LAW, N, 100).rational_ends()
        lower, upper = (mpmath.fdiv(int(end.numerator), int(end.denominator)) for end in ends)
        slack = (1 + abs(value)) * mpmath.mpf(10) ** -120
        assert lower - slack <= value <= upper + slack, text
        assert upper - lower <= abs(value) * 2.0**-98 + slack, text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("H - (k - 1)/(2*n)", lambda: -over_cells(lambda p: p * mpmath.log(p)) - mpmath.mpf(3) / 74),
        ("sum(p^2)", lambda: mpmath.mpf(58) / 144),
        ("sum(p**2) - S(-2, 0)", lambda: 0),
        ("sum(sqrt(p)*log(p))", lambda: over_cells(lambda p: mpmath.sqrt(p) * mpmath.log(p))),
        ("S(-1/2, 1)", lambda: over_cells(lambda p: mpmath.sqrt(p) * mpmath.log(p))),
        ("sum(p^0.5)", lambda: over_cells(mpmath.sqrt)),
        ("sum((1 - p)^n)", lambda: over_cells(lambda p: (1 - p) ** N)),
        ("sum(p*(p - sum(p^2))^2)", lambda: over_cells(lambda p: p * (p - mpmath.mpf(58) / 144) ** 2)),
        ("sum(1)", lambda: 4),
        ("-2^2 + 2^3^2 - 8/4/2 - 1 - 1 + 2^-1", lambda: 505.5),
        ("log2(8) + log10(1e3) + ln(e) + abs(-.5)", lambda: 7.5),
        ("pi \N{MINUS SIGN} 2\N{MULTIPLICATION SIGN}EulerGamma", lambda: mpmath.pi - 2 * mpmath.euler),
        ("(1 + 1e-80 - 1) * 1e80 * 0.1", lambda: mpmath.mpf(1) / 10),
    ],
)
def test_meaning(text, expected):
    assert_encloses(text, expected)


def random_formula(rng, depth, in_sum):
    """Its text, and a function of p that gives its value."""
    if depth == 0:
        leaves = [("n", lambda p: mpmath.mpf(N)), ("k", lambda p: mpmath.mpf(4)), ("0.3", lambda p: mpmath.mpf("0.3"))]
        return rng.choice(leaves + [("p", lambda p: p)] * 4 * in_sum)
    kind = rng.randrange(9)
    (a, f), (b, g) = (random_formula(rng, depth - 1, in_sum or kind == 0) for _ in range(2))
    return [
        (f"sum({a})", lambda p: over_cells(f)),
        (f"({a} + {b})", lambda p: f(p) + g(p)),
        (f"({a} - {b})", lambda p: f(p) - g(p)),
        (f"({a} * {b})", lambda p: f(p) * g(p)),
        (f"({a} / (1 + {b}^2))", lambda p: f(p) / (1 + g(p) ** 2)),
        (f"log(0.5 + abs({a}))", lambda p: mpmath.log(0.5 + abs(f(p)))),
        (f"exp(-1/(1 + {a}^2))", lambda p: mpmath.exp(-1 / (1 + f(p) ** 2))),
        (f"((1 + abs({a}))^-1.5)", lambda p: (1 + abs(f(p))) ** -1.5),
        (f"(-{a}^3)", lambda p: -(f(p) ** 3)),
    ][kind]


def test_random_formulas_agree_with_mpmath():
    rng = random.Random(1)
    for _ in range(300):
        text, value = random_formula(rng, rng.randint(1, 4), False)
        assert_encloses(text, lambda value=value: value(None))


def test_any_text_gives_a_value_or_a_clear_error():
    operands = [*"nkHpe0129", "pi", "1e999", "1e-999", "1e999999999", "9" * 99, ".", "os", "__import__", "\u0663"]
    joints = [*"+-*/^" * 3, "**", "^-", *",.;[\0\n\udcff"]
    rng, outcomes = random.Random(2), []

    def text(depth):
        if depth == 0 or rng.random() < 0.2:
            return rng.choice(operands[: rng.choice([9, 9, 99])])
        function = rng.choice(["", "", "sum", "sum", "log", "exp", "sqrt", "abs", "S"])
        joint = "," if function == "S" else rng.choice(joints[: rng.choice([15, 15, 99])])
        return f"{function}({text(depth - 1)}{joint}{text(depth - 1)}" + ")" * rng.choice([1] * 30 + [0, 2])

    for _ in range(3000):
        try:
            outcomes.append(enclose_formula(parse_formula(text(3)), LAW, N, 50).lower.is_finite())
        except InputError as error:
            assert str(error).isprintable() and len(str(error)) < 400
    assert all(outcomes) and len(outcomes) > 300


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("H - 1/(2n)", "write a product with *"),
        ("H - p", "belongs in a sum"),
        ("sum(S(p, 0))", "cannot contain p"),
        ("log p", "brackets"),
        ("(H", "missing"),
        ("H)", "out of place"),
        ("", "missing"),
        ("H.real", "out of place"),
        ("gamma(n)", "unknown"),
    ],
)
def test_refused(cli, text, cause):
    assert cause in cli.error("compare", "1,2", "--formula", text)


def test_text_is_never_run(cli, tmp_path):
    text = f"__import__('pathlib').Path({str(tmp_path / 'made')!r}).touch()"
    assert "unknown" in cli.error("limits", "1,2", "--lre", 3, "--formula", text)
    with pytest.raises(InputError):
        exactent.compare("1,2", approximations=text)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "text",
    ["1+" * MAX_LENGTH + "1", "(" * MAX_DEPTH + "1" + ")" * MAX_DEPTH, "-" * 999 + "1", "2^" * 999 + "2"],
    ids=len,
)
def test_limits_on_size(text):
    with pytest.raises(LimitError):
        parse_formula(text)


@pytest.mark.parametrize(
    "text", ["9^9^9^9", "exp(exp(exp(n)))", "1/(n - 37)", "log(k - 4)", "sqrt(-n)", "1/(sum(p) - 1)"]
)
def test_a_formula_with_no_value_fails_its_point(text):
    assert "undefined" in exactent.compare(LAW, N, approximations=text).failures[0]["error"]


def test_the_deepest_nest_of_sums_is_linear_work():
    text = "sum(p*" * (MAX_DEPTH - 1) + "n" + ")" * (MAX_DEPTH - 1)
    assert_encloses(text, lambda: N)


def test_text_and_sympy_agree():
    expression = series.sum(sympy.sqrt(series.p) * sympy.log(series.p)) / series.n + series.H
    first, second = exactent.compare(LAW, N, approximations=[expression, "H + sum(sqrt(p)*log(p))/n"])
    assert first | {"approximation": ""} == second | {"approximation": ""}


@pytest.mark.parametrize("quantity", ["mean", "variance"])
def test_a_printed_series_reads_back(quantity):
    text = str(series.expansion(quantity, 5))
    own, named = exactent.compare(LAW, N, quantities=quantity, approximations=[text, "order-5"])
    assert (own["value"], own["lre"]) == (named["value"], named["lre"])


def test_both_commands_take_a_formula(cli):
    assert cli.json("compare", "linear:6", "-n", 1000, "--formula", "H - (k - 1)/(2*n)")["rows"][0]["lre"] == 5.591
    found = cli.json("limits", "linear:6", "--formula", VARIANCE, "--quantity", "variance", "--lre", 2)
    assert found["n"] == exactent.sufficient_n("linear:6", "first-order", 2, quantity="variance").n


@pytest.mark.parametrize("law", ["linear:6", "uniform:6", "1,999"])
@pytest.mark.parametrize("command", [("compare", "-n", 10), ("compare", "-n", "1e6"), ("limits", "--lre", 3)])
def test_a_variance_scored_as_the_mean_gets_a_notice(cli, law, command):
    assert "--quantity variance" in cli.run(*command, law, "--formula", VARIANCE).stderr
    assert "--quantity" not in cli.run(*command, law, "--formula", VARIANCE, "--quantity", "variance").stderr
    assert "--quantity" not in cli.run(*command, law, "--formula", "H/2 - k/n").stderr
