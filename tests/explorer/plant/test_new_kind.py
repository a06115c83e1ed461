"""The architecture page's recipe for a kind of component, followed on a copy of the package."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]

STUDY = """
format = 3
voyage.file = "voyage.csv"
main_engine.power_kw = 1000
gensets.aux = { power_kw = 500, sfoc = { load = [0.1, 1.0], g_kwh = [200, 200] } }
costs = { main_engine_per_kw = 300, genset_per_kw = 400, solar_per_kw = 1000 }
variants.sunny.solar.deck.power_kw = 50
variants.sunny.solar.roof.like = "deck"
"""
USE = """
import json
import explorer

study = explorer.load_study("study.toml")
plain, sunny = (explorer.evaluate(study, variant=name) for name in ("baseline", "sunny"))
gains = {name: float(sunny[name] - plain[name]) for name in ("fuel_t", "capex", "machinery_mass_t")}
print(json.dumps(gains | {"solar_kw": sunny["each_solar_kw"].values.tolist()}))
"""


def insert_before(file, mark, text):
    source = file.read_text()
    assert source.count(mark) == 1
    file.write_text(source.replace(mark, text + mark))


def follow_the_recipe(schema):
    page = (ROOT / "docs/architecture.md").read_text().split("### Adding a kind of component")[1]
    declaration, table, price = re.findall(r"```python\n(.*?)```", page, re.DOTALL)[:3]
    (schema / "solar.py").write_text(declaration)
    insert_before(schema / "document.py", "from explorer.schema.thrusters", "from explorer.schema.solar import Solar\n")
    insert_before(schema / "document.py", "    thrusters: ", f"    {table}")
    insert_before(schema / "money.py", "    thruster_per_kw: ", f"    {price}")


def test_three_files_add_a_kind_of_component(tmp_path):
    shutil.copytree(ROOT / "explorer", tmp_path / "explorer")
    follow_the_recipe(tmp_path / "explorer/schema")
    (tmp_path / "study.toml").write_text(STUDY)
    (tmp_path / "voyage.csv").write_text("duration_h,propulsion_kw,hotel_kw\n10,500,300\n")

    def python(*arguments):
        done = subprocess.run([sys.executable, *arguments], cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert json.loads(python("-c", USE)) == {
        "fuel_t": pytest.approx(-100 * 10 * 200e-6),
        "capex": pytest.approx(100 * 1000),
        "machinery_mass_t": pytest.approx(100 * 0.06),
        "solar_kw": [[pytest.approx(50), pytest.approx(50)]],
    }
    python("-c", "from explorer.cli.main import main; main()", "compare", "study.toml", "--output", "out")
    page = (tmp_path / "out/report.html").read_text()
    assert ">PV<" in page and "Solar array to Buses: 1 MWh" in page
