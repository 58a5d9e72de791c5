"""What programs print, R's default output among it."""

import sys

import pytest

import exactent
from exactent.verification.running.answers import ProgramOutput


@pytest.mark.parametrize(
    ("printed", "values"),
    [
        ("[1] 0.6108643", ["0.6108643"]),
        ("[1]  8.986913e-01 -2.793950e-02", ["8.986913e-01", "-2.793950e-02"]),
        ("[1] 0.89 0.02\n[3] -1.16 1.2", ["0.89", "0.02", "-1.16", "1.2"]),
        ('[1] "loading"\n[1] "0.61086430205489353"', ["0.61086430205489353"]),
        ("      mean   variance\n0.89869133 0.02793950", ["0.89869133", "0.02793950"]),
        ("[,1] [,2]\n[1,] 0.89 0.02", ["0.89", "0.02"]),
        ("$H\n[1] 0.61\n", ["0.61"]),
        ('[1] "skip"', ["skip"]),
        ("[1] NA", ["NA"]),
        ("1 2\n0.5, 1.5D-3\n# done", ["0.5", "1.5e-3"]),
    ],
)
def test_the_values_in_a_programs_output(printed, values):
    output = ProgramOutput()
    for line in printed.split("\n"):
        output.add(line.strip())
    assert output.values() == values


def test_seven_digits_as_r_prints_them_pass():
    code = "import math; x = [int(c) for c in input().split()]; n = sum(x); "
    code += "print('[1] %.7g' % sum(c / n * math.log(n / c) for c in x if c))"
    result = exactent.verify(command=[sys.executable, "-S", "-c", code], estimator="plug-in", level="medium")
    assert {row["verdict"] for row in result} == {"correct"}
