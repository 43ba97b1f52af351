"""Print the oldest version of each core dependency that pyproject.toml admits, as pins."""

import tomllib
from pathlib import Path

pyproject = Path(__file__).parents[1] / "pyproject.toml"
project = tomllib.loads(pyproject.read_text())["project"]
for requirement in project["dependencies"]:
    print(requirement.replace(">=", "=="))
