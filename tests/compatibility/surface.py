"""Describes what programs and stored files rely on. Run on each release, these functions gave released/."""

import dataclasses
import inspect
import json
import math
import shlex

import click
import numpy as np
import sympy
from click.testing import CliRunner

import exactent
from exactent.cli.main import main

X, Y = ([math.sin(step * i * i) for i in range(300)] for step in (1.0, 0.7))
STDIN = {
    "verify": "law,n,mean\nuniform:2,2,0.3465736\nuniform:2,2,0.5\n",
    "patterns": "x,y\n" + "".join(f"{x},{y}\n" for x, y in zip(X, Y, strict=True)),
}
STDIN["test"] = STDIN["patterns"]
COMMAND_LINES = [
    "moments 1,2,3 -n 10 --shape",
    "series mean --order 2 --law 1,2",
    "series --check",
    "compare 1,2,3 -n 10",
    "limits 1,2,3 --approximation asymptotic --lre 2",
    "limits 1,2 --arithmetic",
    "verify -",
    "reference --level easy",
    "simulate 1,2,3 -n 30 --samples 1000 --seed 1",
    "patterns - --column x",
    "patterns - --column x --column y -D 3,4",
    "test - --column x --column y",
    "test 5,3,1 4,4,4 --counts",
    # Since 0.2.0:
    "moments 1,2,3 -n 10,20 --estimator jackknife",
    "entropy 9,4,1,1 --estimator plug-in,nsb --digits 4",
    "estimators 1,2,3 -n 10 --estimator plug-in,chao-shen --rmse 0.1 --samples 100",
    "distribution 1,2,3 -n 10",
    "distribution 1,2,3 -n 10 --cdf 0.8 --sf 0.9 --quantile 0.05",
    "reference --level easy --estimator zhang",
    "verify --function exactent:entropy --estimator plug-in --level easy",
    "patterns - --column x --window 100 --step 100",
    "patterns - --column x --delay 1,2 --summary",
    "test - --column x --against white-noise --seed 1",
    "test 5,3,1 --counts --against 1,1,1",
    "test 5,3,1 4,4,4 9,1,1 --counts --seed 1",
]


def results():
    """One of each kind of result."""
    return {
        "certified": exactent.mean("1,2,3", 10),
        "moments": exactent.moments("1,2,3", 10, shape=True),
        "law": exactent.Law("1,2,2,0"),
        "law of fractions": exactent.Law("zipf:400:1"),
        "comparison": exactent.compare("1,2,3", [10, 20]),
        "sufficient n": exactent.sufficient_n("1,2,3", "asymptotic", 2),
        "arithmetic limits": exactent.arithmetic_limits("1,2", precisions=[24]),
        "verification": exactent.verify([{"law": "uniform:2", "n": 2, "mean": "0.5"}]),
        "simulation": exactent.simulate("1,2,3", 30, samples=100, seed=1),
        **{f"model {name}": model for name, model in exactent.models("uniform:4", 40).items()},
        "patterns": exactent.ordinal_patterns(X, 3),
        "counts test": exactent.counts_test([5, 3, 1], [4, 4, 4]),
        "series test": exactent.series_test(X, Y, 3),
        "check": exactent.series.check()[0],
        # Since 0.2.0:
        "moments in bits": exactent.moments("zipf:400:1", 50, base=2, digits=12),
        "moments by enumeration": exactent.moments([1, 2, 0], method="enumerate"),
        "moments of zhang": exactent.moments("linear:6", 600, estimator="zhang", base="k"),
        "moments of dirichlet": exactent.moments("1,2,3", 10, estimator="dirichlet:1/2"),
        "moments of tsallis at 1": exactent.moments("1,2,3", 10, estimator="tsallis:1"),
        "moments of a term": exactent.moments("1,2,3", 10, estimator=sympy.sqrt(sympy.Symbol("x"))),
        "moments whose bias was read": _with_bias_read(exactent.moments("1,2,3", 20)),
        "entropy": exactent.entropy([9, 4, 1, 1], "chao-shen"),
        "entropy by nsb": exactent.entropy([9, 4, 1, 1], "nsb", digits=4),
        "entropy table": exactent.entropy_table({"a": [9, 4, 1, 1], "b": [3, 3]}, "plug-in,simpson"),
        "ranking": exactent.rank_estimators("1,2,3", 10, estimators="plug-in,chao-shen", rmse=0.1, samples=100),
        "cdf": exactent.cdf("1,2,3", 10, 0.8),
        "p-value with no digit": exactent.fit_test([9000, 1000], "uniform:2").p_value,
        "quantile": exactent.quantile("1,2,3", 10, 0.05),
        "fit test": exactent.fit_test([12, 3, 9, 6], "4,3,2,1"),
        "verification of an estimator": exactent.verify([{"counts": "9 4 1", "value": "0.83"}], estimator="plug-in"),
        "table of patterns": exactent.ordinal_patterns(X, [3, 4]),
        "entropy over time": exactent.ordinal_patterns(X, 3).over_time(100, step=100),
        "permutation test": exactent.counts_test([5, 3, 1], [4, 4, 4], method="permutation", seed=1),
        "white noise test": exactent.white_noise_test(X, 3, seed=1),
    }


def _with_bias_read(moments):
    assert moments.bias < 0
    return moments


def described(result):
    """Its public attributes, as JSON, and what its methods compute from them."""
    names = [name for name in dir(result) if not name.startswith("_") and not callable(getattr(result, name))]
    found = {name: _plain(getattr(result, name)) for name in names}
    if hasattr(result, "ppf"):
        found["ppf()"] = _plain(result.ppf(0.25))
    if isinstance(result, exactent.Law):
        found["mean()"] = str(exactent.mean(result, 7))
    if hasattr(result, "confidence_interval"):
        found["confidence_interval()"] = _plain(result.confidence_interval(variance="serial"))
    return found


def _plain(value):
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, float | np.floating):
        return f"{value:.10g}"
    if isinstance(value, exactent.Law | exactent.Certified) or dataclasses.is_dataclass(value) or hasattr(value, "ppf"):
        return described(value)
    return value if isinstance(value, bool | None) else str(value)


def signatures(results):
    """The parameters of each public function, and of each result's methods, as [name, kind, is optional]."""
    modules = {module.__name__: module for module in (exactent, exactent.series, exactent.plots, exactent.testing)}
    members = {f"{where}.{name}": getattr(x, name) for where, x in modules.items() for name in x.__all__}
    for kind, result in results.items():
        members |= {f"{kind}.{name}": getattr(result, name) for name in dir(result) if not name.startswith("_")}
    return {name: _parameters(member) for name, member in members.items()}


def _parameters(member):
    if inspect.isclass(member) and issubclass(member, Exception):
        return []
    if not (inspect.isfunction(member) or inspect.ismethod(member) or inspect.isclass(member)):
        return []
    parameters = inspect.signature(member).parameters.values()
    return [[x.name, x.kind.name, x.default is not x.empty or "VAR" in x.kind.name] for x in parameters]


def options():
    """Each command's flags, as [takes a value, its choices]."""
    found = {}
    for name in main.list_commands(None):
        for option in main.get_command(None, name).params:
            for flag in (*option.opts, *option.secondary_opts) if isinstance(option, click.Option) else ():
                found[f"{name} {flag}"] = [not option.is_flag, list(getattr(option.type, "choices", []))]
    return found


def json_keys(line):
    """The path of every key in the JSON of a command line."""
    words = shlex.split(line)
    run = CliRunner().invoke(main, [*words, "--format", "json"], input=STDIN.get(words[0]), catch_exceptions=False)
    return sorted(set(_paths(json.loads(run.stdout), "")))


def _paths(value, above):
    if isinstance(value, list):
        for item in value:
            yield from _paths(item, above)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{above}/{key}"
            yield from _paths(item, f"{above}/{key}")
