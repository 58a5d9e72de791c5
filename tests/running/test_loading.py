import sys

import pytest

from exactent import InputError
from exactent.running.loading import load_function, source_file


@pytest.fixture(autouse=True)
def own_path(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["json.py", "two.parts.py", "with space.py"])
def test_a_file_is_read_whatever_its_name(write, tmp_path, name):
    write("SEVEN = 7", "a_neighbour.py")
    path = write("from a_neighbour import SEVEN\nclass A:\n    f = lambda: SEVEN", name)
    assert load_function(f"{path}:A.f")() == 7
    assert not (tmp_path / "__pycache__").exists()
    assert hasattr(sys.modules["json"], "dumps")


def test_a_module_and_its_file(write):
    path = write("def f(): return 3", "own_module.py")
    assert path.samefile(source_file("own_module:f"))
    assert load_function("own_module:f")() == 3
    assert source_file("math:log") is None


@pytest.mark.parametrize(
    ("code", "target", "cause"),
    [
        ("", "g.py", "FILE.py:NAME"),
        ("", "h.py:f", "no such file"),
        ("", "g.py:f", "no attribute 'f'"),
        ("f = 1", "g.py:f", "not callable"),
        ("def f(:", "g.py:f", "SyntaxError"),
        ("raise SystemExit(3)", "g.py:f", "SystemExit"),
    ],
)
def test_refused(write, code, target, cause):
    write(code, "g.py")
    with pytest.raises(InputError, match=cause):
        load_function(target)
