"""Release 0.1.0 (commit dede721) wrote the files in released/. They are never written again."""

import json
import pickle
import shutil
from pathlib import Path

import pytest
from compatibility import surface

RELEASED = Path(__file__).with_name("released")
SURFACE = json.loads((RELEASED / "surface.json").read_text())


@pytest.fixture(scope="module")
def stored():
    return pickle.loads((RELEASED / "results.pickle").read_bytes())


def assert_holds(new, old):
    """`new` may have further keys and notices."""
    if not isinstance(old, dict):
        assert new == old
        return
    for key, value in old.items():
        assert_holds([x for x in new[key] if x in value] if key == "notices" else new[key], value)


@pytest.mark.parametrize("kind", SURFACE["results"])
def test_a_pickled_result_loads_whole(stored, kind):
    result = stored[kind]
    assert_holds(surface.described(result), SURFACE["results"][kind])
    assert repr(result)
    for method in ("to_dict", "to_pandas", "remarks", "_repr_html_", "confidence_interval"):
        if hasattr(result, method):
            assert getattr(result, method)() is not None


def test_public_names_and_arguments_stay():
    today = surface.signatures(surface.results())
    for name, released in SURFACE["signatures"].items():
        if not released:  # an attribute, or a method with no arguments
            assert all(optional for _, _, optional in today[name]), name
            continue
        positional = [x[0] for x in released if x[1] == "POSITIONAL_OR_KEYWORD"]
        assert [x[0] for x in today[name] if x[1] == "POSITIONAL_OR_KEYWORD"][: len(positional)] == positional, name
        assert {x[0] for x in released} <= {x[0] for x in today[name]}, name
        assert {x[0] for x in today[name] if not x[2]} <= {x[0] for x in released if not x[2]}, name


def test_flags_stay():
    today = surface.options()
    for flag, (takes_value, choices) in SURFACE["options"].items():
        assert today[flag][0] == takes_value, flag
        assert set(choices) <= set(today[flag][1] or choices), flag


@pytest.mark.parametrize("line", SURFACE["json_keys"])
def test_json_keys_stay(line):
    assert set(SURFACE["json_keys"][line]) <= set(surface.json_keys(line))


@pytest.mark.parametrize("name", ["reference.csv", "reference.json"])
def test_a_reference_file_is_read_and_written_alike(cli, tmp_path, name):
    rows = cli.json("verify", RELEASED / name, "--min-lre", 49)["rows"]
    assert [row["verdict"] for row in rows] == ["correct"] * 20
    cli.run("reference", "--level", "easy", "-o", tmp_path / name)
    assert (tmp_path / name).read_text() == (RELEASED / name).read_text()


def test_a_partial_file_resumes(cli, tmp_path):
    shutil.copy(RELEASED / "grid.json.partial", tmp_path)
    grid = ["compare", "1,2,3", "zipf:400:1", "linear:6", "-n", "10,20,30", "--approximation", "asymptotic,third-order"]
    assert "6 of 9 points" in cli.run(*grid, "-o", tmp_path / "grid.json", "--resume").stderr
    assert json.loads((tmp_path / "grid.json").read_text())["rows"] == cli.json(*grid)["rows"]
