"""Releases 0.1.0 (commit dede721) and 0.2.0 (87df873) wrote the files in released/. They are never written again."""

import json
import pickle
import shlex
import shutil
from pathlib import Path

import pytest
from compatibility import surface

RELEASED = Path(__file__).with_name("released")
SURFACES = {folder.name: json.loads((folder / "surface.json").read_text()) for folder in sorted(RELEASED.iterdir())}


def of_each_release(part):
    return [(release, name) for release, stored in SURFACES.items() for name in stored[part]]


@pytest.fixture(scope="module")
def stored():
    return {release: pickle.loads((RELEASED / release / "results.pickle").read_bytes()) for release in SURFACES}


def assert_holds(new, old):
    """`new` may have further keys and notices."""
    if isinstance(old, list):
        assert len(new) == len(old)
        for new_item, old_item in zip(new, old, strict=True):
            assert_holds(new_item, old_item)
        return
    if not isinstance(old, dict):
        assert new == old
        return
    for key, value in old.items():
        assert_holds([x for x in new[key] if x in value] if key == "notices" else new[key], value)


@pytest.mark.parametrize(("release", "kind"), of_each_release("results"))
def test_a_pickled_result_loads_whole(stored, release, kind):
    result = stored[release][kind]
    assert_holds(surface.described(result), SURFACES[release]["results"][kind])
    assert repr(result)
    for method in ("to_dict", "to_pandas", "remarks", "_repr_html_", "confidence_interval"):
        if hasattr(result, method):
            assert getattr(result, method)() is not None


def test_public_names_and_arguments_stay():
    today = surface.signatures(surface.results())
    for release, name in of_each_release("signatures"):
        released = SURFACES[release]["signatures"][name]
        if not released:  # an attribute, or a method with no arguments
            assert all(optional for _, _, optional in today[name]), name
            continue
        positional = [x[0] for x in released if x[1] == "POSITIONAL_OR_KEYWORD"]
        assert [x[0] for x in today[name] if x[1] == "POSITIONAL_OR_KEYWORD"][: len(positional)] == positional, name
        assert {x[0] for x in released} <= {x[0] for x in today[name]}, name
        assert {x[0] for x in today[name] if not x[2]} <= {x[0] for x in released if not x[2]}, name


def test_flags_stay():
    today = surface.options()
    for release, flag in of_each_release("options"):
        takes_value, choices = SURFACES[release]["options"][flag]
        assert today[flag][0] == takes_value, flag
        assert set(choices) <= set(today[flag][1] or choices), flag


@pytest.mark.parametrize("line", SURFACES["0.2.0"]["json_keys"])
def test_json_keys_stay(line):
    released = {key for stored in SURFACES.values() for key in stored["json_keys"].get(line, ())}
    assert released <= set(surface.json_keys(line))


@pytest.mark.parametrize("release", SURFACES)
@pytest.mark.parametrize("name", ["reference.csv", "reference.json"])
def test_a_reference_file_is_read_and_written_alike(cli, tmp_path, release, name):
    rows = cli.json("verify", RELEASED / release / name, "--min-lre", 49)["rows"]
    assert [row["verdict"] for row in rows] == ["correct"] * 20
    cli.run("reference", "--level", "easy", "-o", tmp_path / name)
    assert (tmp_path / name).read_text() == (RELEASED / release / name).read_text()


@pytest.mark.parametrize("name", ["counts.csv", "counts.json"])
def test_a_reference_file_of_counts_is_read_and_written_alike(cli, tmp_path, name):
    rows = cli.json("verify", RELEASED / "0.2.0" / name, "--min-lre", 49)["rows"]
    assert {row["verdict"] for row in rows} == {"correct"}
    cli.run("reference", "--level", "easy", "--estimator", "plug-in,zhang,chao-shen", "-o", tmp_path / name)
    assert (tmp_path / name).read_text() == (RELEASED / "0.2.0" / name).read_text()


NAMED = "compare 1,2,3 zipf:400:1 linear:6 -n 10,20,30 --approximation asymptotic,third-order"
FORMULA = "compare 1,2,3 -n 10,20,30 --formula 'H - (k - 1)/(2*n)'"
RANKING = "estimators 1,2,3 -n 10,20,30 --estimator plug-in,dirichlet:1/2,chao-shen --samples 100"


@pytest.mark.parametrize(
    ("release", "name", "line", "finished"),
    [
        ("0.1.0", "grid.json", NAMED, "6 of 9 points"),
        ("0.2.0", "grid.json", NAMED, "6 of 9 points"),
        ("0.2.0", "formula.json", FORMULA, "2 of 3 points"),
        ("0.2.0", "ranking.json", RANKING, "2 of 3 points"),
    ],
)
def test_a_partial_file_resumes(cli, tmp_path, release, name, line, finished):
    shutil.copy(RELEASED / release / f"{name}.partial", tmp_path)
    grid = shlex.split(line)
    assert finished in cli.run(*grid, "-o", tmp_path / name, "--resume").stderr
    assert json.loads((tmp_path / name).read_text())["rows"] == cli.json(*grid)["rows"]
