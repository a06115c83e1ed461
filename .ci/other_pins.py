"""Print the lines of constraints.txt that stay when the declared dependencies go to their lowest versions."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
TIED = ("distributed", "llvmlite", "pydantic-core")  # each must match one of those


def name_in(requirement: str) -> str:
    return re.sub(r"[_.]", "-", re.split(r"[^\w.-]", requirement)[0]).lower()


project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
lowered = {*TIED, *map(name_in, project["dependencies"] + extras["cluster"] + extras["parquet"])}
print(*(line for line in (ROOT / "constraints.txt").read_text().splitlines() if name_in(line) not in lowered), sep="\n")
