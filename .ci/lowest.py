"""Prints the lowest version of each dependency that pyproject.toml allows users, as constraints for pip."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in [*project["dependencies"], *extras["plot"], *extras["pandas"]]:
    print(requirement.replace(">=", "=="))
