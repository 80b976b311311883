"""Print pip constraints that pin each library to the lowest version that Scorify allows."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in (*project["dependencies"], *extras["sofa"], *extras["cluster"]):
    print(requirement.replace(">=", "=="))
