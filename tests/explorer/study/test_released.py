"""The bundled studies as each format was released with them, and the figures that it gave."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import explorer
from tests.support import CORRECTED_FOR_TRIM, ROOT

FIXTURES = ROOT / "tests/fixtures"
RELEASED = sorted((FIXTURES / "format-1/bundled").iterdir())
RELEASED_IN_FORMAT_2 = sorted((FIXTURES / "format-2/bundled").iterdir())


def assert_released(result, figures):
    for name in figures.keys() - {"variant"}:
        expected = np.array([np.nan if value is None else float(value) for value in figures[name]])
        # Net present value is a difference of large sums, and a battery's schedule turns on rounding.
        slack = 1e-7 * np.nan_to_num(result["annual_cost"].values).max() if name == "npv" else 0.0
        np.testing.assert_allclose(result[name], expected, rtol=1e-6, atol=slack, err_msg=name)


@pytest.mark.parametrize("folder", RELEASED, ids=lambda folder: folder.name)
def test_a_format_1_study_gives_the_released_figures(folder):
    released, study = json.loads((folder / "released.json").read_text()), explorer.load_study(folder)
    assert study.variants == released["variants"]["variant"]
    assert_released(explorer.compare(study), released["variants"])
    if folder.name == "patrol":  # a correction: its condition with a genset out now spends the reserve
        released["metrics"]["feasible"][8:] = [True] * 4
    assert_released(explorer.evaluate_designs(study, pd.DataFrame(released["designs"])), released["metrics"])


@pytest.mark.parametrize("folder", RELEASED, ids=lambda folder: folder.name)
def test_a_bundled_study_keeps_its_variants_and_variables(folder):
    then, now = explorer.load_study(folder), explorer.load_study(folder.name)
    assert (now.variants, now.variables) == (then.variants, then.variables)
    if folder.name in ("trawler", "yangtze"):
        assert_released(explorer.compare(now), json.loads((folder / "released.json").read_text())["variants"])


@pytest.mark.parametrize("folder", RELEASED_IN_FORMAT_2, ids=lambda folder: folder.name)
def test_a_format_2_study_gives_the_released_figures(folder, tmp_path):
    earlier = FIXTURES / "format-1/bundled" / folder.name
    if earlier.exists():  # tables that format 2 did not change are kept only there
        shutil.copytree(earlier, tmp_path, dirs_exist_ok=True)
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    released, study = json.loads((folder / "released.json").read_text()), explorer.load_study(tmp_path)
    for part, corrected in CORRECTED_FOR_TRIM.get(folder.name, {}).items():
        released[part] |= corrected
    assert study.settings.format == 2
    assert study.variants == released["variants"]["variant"]
    compared = explorer.compare(study)
    assert compared["feasible"].all()  # as they all were
    assert_released(compared, released["variants"])
    assert_released(explorer.evaluate_designs(study, pd.DataFrame(released["designs"])), released["metrics"])


def test_an_export_with_a_version_1_corridor_gives_the_released_figures():
    folder = FIXTURES / "format-2/corridor"
    stored = xr.load_dataset(folder / "weather.corridor.nc", engine="scipy")
    assert json.loads(stored.attrs["about"])["format"] == 1
    sailed = explorer.evaluate(explorer.load_study(folder))
    released = json.loads((folder / "released.json").read_text()) | CORRECTED_FOR_TRIM["corridor"]
    for name, figure in released.items():
        assert sailed[name].item() == pytest.approx(figure, rel=1e-6), name
