"""What today's pickles name, so that later releases are free to move the rest."""

import io
import pickle
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from compatibility import surface

import exactent
from exactent.compatibility import MOVED


class Recorder(pickle.Unpickler):
    def find_class(self, module, name):
        self.names.add(f"{module}.{name}")
        return super().find_class(module, name)


def names_in(result):
    recorder = Recorder(io.BytesIO(pickle.dumps(result)))
    recorder.names = set()
    assert repr(recorder.load()) == repr(result)
    return recorder.names


def test_pickles_name_the_public_classes_and_no_engine():
    stored = pickle.loads((Path(__file__).with_name("released") / "0.2.0" / "results.pickle").read_bytes())
    further = {"irrational": exactent.moments("benford", 9), "term": exactent.moments("1,2", 9, estimator="x^2")}
    for kind, result in [*surface.results().items(), *stored.items(), *further.items()]:
        names = names_in(result)
        if isinstance(result, exactent.Moments | exactent.Certified | exactent.Law):
            assert names <= {"exactent.Moments", "exactent.Certified", "exactent.Law"}, kind
        assert not [name for name in names if ".engines." in name or ".estimators." in name], kind


def test_an_old_pickle_loads_in_a_process_that_has_imported_nothing():
    for path in sorted(Path(__file__).with_name("released").glob("*/results.pickle")):
        code = "import pickle, sys; print(pickle.load(sys.stdin.buffer)['moments'].standard_deviation)"
        run = subprocess.run([sys.executable, "-c", code], input=path.read_bytes(), capture_output=True, check=True)
        assert run.stdout.decode().strip() == str(exactent.moments("1,2,3", 10).standard_deviation)


@pytest.mark.parametrize("name", MOVED)
def test_no_module_has_the_name_of_one_that_moved(name):
    path = Path(find_spec("exactent").origin).parent.joinpath(*name.split("."))
    assert not path.with_suffix(".py").exists()
    assert not (path / "__init__.py").exists()
