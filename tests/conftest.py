import json
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

from exactent.cli.main import main


@pytest.fixture(scope="session")
def shared_data():
    """The folder of other people's data, which is not part of the repository."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("third-party data is not distributed with the repository (expected in ../shared/data)")
    return folder


class Cli:
    def run(self, *arguments, status=0, stdin=None):
        result = CliRunner().invoke(main, list(map(str, arguments)), input=stdin, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    def json(self, *arguments, **options):
        return json.loads(self.run(*arguments, "--format", "json", **options).stdout)

    def error(self, *arguments, **options):
        """The message of a command that must refuse its input."""
        result = self.run(*arguments, status=2, **options)
        assert result.stdout == ""
        return result.stderr


@pytest.fixture
def cli():
    return Cli()


@pytest.fixture
def write(tmp_path):
    def write_file(content, name="input.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write_file


# Property tests draw the same few examples at every run. `--hypothesis-profile long` draws many new ones.
settings.register_profile("quick", max_examples=60, derandomize=True, deadline=None, database=None)
settings.register_profile("long", max_examples=5000, derandomize=False, deadline=None, database=None)
settings.load_profile("quick")
