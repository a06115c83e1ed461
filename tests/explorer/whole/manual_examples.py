"""The manual's TOML examples, and what each needs around it to be a whole study."""

import re
import shutil
import textwrap
import tomllib
from typing import NamedTuple

import numpy as np
import pandas as pd
import tomli_w

from explorer.schema.paths import overlay
from tests.generated_studies.weather import CURRENTS, WIND_AND_WAVES, weather_file
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCED = re.compile(r"^ *```(\w*)[^\n]*\n(.*?)^ *```", flags=re.M | re.S)
INDENTED = re.compile(r"(?<=\n\n) {4}.*\n(?:\n* {4}.*\n)*")
LOOKS_LIKE_TOML = re.compile(r"\s*(#.*\n\s*)*(\[+[\w.]+\]|[\w.\"]+ = )")

# An example is laid over the first of these bundled studies that accepts it.
HOSTS = ("coaster", "tanker", "trawler", "ocean_bulker", "battery_ferry")
# Where the first would accept it, but is the wrong ship. The key is a phrase of the example.
HOST_BY_PHRASE = {"two_stroke": "tanker"}


class Example(NamedTuple):
    name: str
    text: str

    @property
    def tables(self):
        return tomllib.loads(self.text)

    @property
    def is_cluster_file(self):
        return "kind" in self.tables

    @property
    def hosts(self):
        return [host for phrase, host in HOST_BY_PHRASE.items() if phrase in self.text] or HOSTS


def toml_blocks(markdown):
    """Return the blocks that are marked as TOML, and the unmarked or indented ones that look like it."""
    fenced = FENCED.findall(markdown)
    marked = [text for language, text in fenced if language == "toml"]
    unmarked = [text for language, text in fenced if not language]
    unmarked += INDENTED.findall(FENCED.sub("(code)", markdown))
    return [textwrap.dedent(text) for text in (*marked, *filter(LOOKS_LIKE_TOML.match, unmarked))]


def examples():
    return [
        Example(f"{page.name}-{number}", text)
        for page in PAGES
        for number, text in enumerate(toml_blocks(page.read_text()), start=1)
    ]


def _write_consumption(path):
    path.write_text("load,g_kwh\n0.25,225\n0.5,205\n0.75,196\n1,199\n")


def _write_genset_catalogue(path):
    rows = ["medium_speed_genset,6 DF,800,900", "medium_speed_genset,8 DF,1050,900", "high_speed_genset,12 V,900,1800"]
    path.write_text("\n".join(["class,type,power_kw,rpm", *rows]))


def _write_route(path):
    points = [(55.0, 4.0), (55.5, 5.0), (56.0, 5.5)]
    waypoints = "".join(f'<waypoint><position lat="{north}" lon="{east}"/></waypoint>' for north, east in points)
    path.write_text(f'<route xmlns="http://www.cirm.org/RTZ/1/1"><waypoints>{waypoints}</waypoints></route>')


def _write_year_of_weather(path, fields):
    times = pd.date_range("2024-01-01", "2024-12-31", freq="12h")
    path.write_bytes(weather_file(fields, times, np.arange(54.0, 58), np.arange(3.0, 7)))


def _write_workbook_log(path):
    times = pd.date_range("2024-03-01", periods=12, freq="10min")
    pods = np.linspace(300, 500, len(times))
    log = pd.DataFrame(
        {"Time": times, "Fart": np.linspace(16, 20, len(times)), "Pod 1": pods, "Pod 2": pods, "WIND": 4}
    )
    log.to_excel(path, sheet_name="March", index=False, engine="xlsxwriter")


# The reader's own files, by the name that an example gives them.
OWN_FILES = {
    "six.csv": _write_consumption,
    "eight.csv": _write_consumption,
    "my_sets.csv": _write_genset_catalogue,
    "route.rtz": _write_route,
    "era5-*.nc": lambda path: _write_year_of_weather(path, WIND_AND_WAVES),
    "currents.nc": lambda path: _write_year_of_weather(path, CURRENTS),
    "log.xlsx": _write_workbook_log,
}


def _laid_over(host, example):
    """Return the host's document with the example's tables. The example's variables replace the host's."""
    tables = example.tables
    if "chance" not in example.text:  # the host's own scenarios would only take time
        host = overlay(host, {"uncertainty": False, "search": {"min_chance_feasible": False}})
    return overlay(host, tables) | {"variables": tables.get("variables", host["variables"])}


def write_study(example, host, folder):
    """Write the bundled study `host` with the example laid over it, and the files that the example names."""
    shutil.copytree(ROOT / "studies" / host, folder)
    document = _laid_over(tomllib.loads((folder / "study.toml").read_text()), example)
    (folder / "study.toml").write_text(tomli_w.dumps(document))
    for name, write in OWN_FILES.items():
        if f'"{name}"' in example.text:
            write(folder / name.replace("*", "2024"))
    return folder
