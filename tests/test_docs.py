"""The examples in the README, the manual and the docstrings."""

import ast
import doctest
import importlib
import inspect
import json
import os
import pkgutil
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import exactent

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


SESSIONS = [
    pytest.param(block, id=f"{page.name}-{i}") for page in PAGES for i, block in enumerate(blocks(page, "console"))
]


@pytest.mark.parametrize("block", SESSIONS)
def test_commands(block, tmp_path, request):
    shutil.copytree(ROOT / "docs" / "examples", tmp_path, dirs_exist_ok=True)
    if "noaa.csv" in block:
        shutil.copy(
            request.getfixturevalue("shared_data") / "ghcnd_tmax_dublin_edinburgh_miami.csv", tmp_path / "noaa.csv"
        )
    if "$ cc " in block and not shutil.which("cc"):
        pytest.skip("needs a C compiler")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        command, _, expected = example.partition("\n")
        run = subprocess.run(
            f"exec 2>&1; {command}", shell=True, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert doctest.OutputChecker().check_output(expected, run.stdout, doctest.ELLIPSIS), run.stdout


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "pycon")], ids=lambda page: page.name)
def test_python(page):
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, None, 0)
    results = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert results.attempted and not results.failed


MODULES = [x.name for x in pkgutil.walk_packages(exactent.__path__, "exactent.") if not x.name.endswith("__main__")]


@pytest.mark.parametrize("name", [x for x in MODULES if ">>>" in inspect.getsource(importlib.import_module(x))])
def test_docstrings(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    for node in ast.walk(ast.parse(inspect.getsource(importlib.import_module(name)))):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            runner.run(doctest.DocTestParser().get_doctest(ast.get_docstring(node) or "", {}, name, None, 0))
    assert runner.tries
    assert not runner.failures


def test_every_public_function_has_an_example():
    modules = (exactent, exactent.series, exactent.plots, exactent.testing)
    members = {f"{module.__name__}.{name}": getattr(module, name) for module in modules for name in module.__all__}
    assert [name for name, x in members.items() if inspect.isroutine(x) and ">>>" not in x.__doc__] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", page.read_text())
    assert [link for link in re.findall(r"\]\(([\w./-]+)[#)]", prose) if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.name)
def test_notebooks_are_stored_with_clean_outputs(path):
    cells = [cell for cell in json.loads(path.read_text())["cells"] if cell["cell_type"] == "code"]
    assert [cell["execution_count"] for cell in cells] == list(range(1, len(cells) + 1))
    outputs = [output for cell in cells for output in cell["outputs"]]
    assert outputs and not any(x["output_type"] == "error" or x.get("name") == "stderr" for x in outputs)
