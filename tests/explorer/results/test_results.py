import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

import explorer
from explorer import InputError
from explorer.metrics import METRICS
from explorer.results.pareto import hypervolume, non_dominated
from explorer.results.resolution import Resolution
from explorer.study.loading import override
from tests.support import PLAIN_PLANT, changed, write_study


@pytest.mark.search
def test_plain_xarray_and_pandas_read_the_same_front(trawler_run):
    with xr.open_dataset(trawler_run / "front.nc") as front:
        table = pd.read_csv(trawler_run / "front.csv")
        assert front["design"].values.tolist() == table["design"].tolist() == list(range(len(table)))
        assert front["leg_speed_kn"].dims == ("design", "leg")
        assert all({"units", "long_name"} <= set(variable.attrs) for variable in front.data_vars.values())
        np.testing.assert_allclose(table["fuel_t"], front["fuel_t"], rtol=1e-15)
        assert {"format_version", "seed", "versions", "stop_reason", "study"} <= set(front.attrs)


@pytest.mark.search
def test_a_front_survives_being_saved_again(trawler_front, tmp_path):
    trawler_front.to_netcdf(tmp_path / "again.nc")
    assert explorer.open_result(tmp_path / "again.nc").identical(trawler_front)


@pytest.mark.search
def test_a_truncated_foreign_or_newer_file_is_refused_with_the_cause(trawler_run, trawler_front, tmp_path):
    (tmp_path / "cut.nc").write_bytes((trawler_run / "front.nc").read_bytes()[:9000])
    (tmp_path / "text.nc").write_text("fuel,time\n")
    xr.Dataset({"a": ("x", [1])}).to_netcdf(tmp_path / "foreign.nc")
    trawler_front.assign_attrs(format_version=99).to_netcdf(tmp_path / "newer.nc")
    trawler_front.drop_vars("fuel_t").to_netcdf(tmp_path / "gutted.nc")
    causes = {
        "cut": "truncated",
        "text": "not a NetCDF",
        "foreign": "not a result of",
        "newer": "format 99",
        "gutted": "lacks fuel_t",
    }
    for name, cause in causes.items():
        with pytest.raises(InputError, match=f"{name}.nc.*{cause}"):
            explorer.open_result(tmp_path / f"{name}.nc")


@pytest.mark.search
def test_an_exported_design_stands_alone_with_its_tables_and_metrics(tmp_path, cli):
    cli("new", "ship", "--from", "yangtze")
    varied = {"variables.gensets.lng.power_kw": {"min": 200, "max": 300}, "costs.genset_per_kw": 400}
    explorer.explore(explorer.load_study("ship", varied), evaluations=1500, folder="out")
    shutil.rmtree("ship")
    front = explorer.open_result("out")
    for command in (
        ["show", "out"],
        ["report", "out"],
        ["audit", "out", "--design", 1],
        ["export", "out", "--design", 5, "-o", "five"],
    ):
        assert cli(*command).status == 0
    alone = explorer.evaluate(explorer.load_study("five"))
    assert [float(alone[name]) for name in METRICS] == pytest.approx(
        [float(front[name][5]) for name in METRICS], rel=1e-9, nan_ok=True
    )
    assert cli("export", "out", "--design", 6, "-o", "five").status == 2


def test_filters_keep_design_numbers():
    columns = {
        "payback_years": [1, 5, 2, 3, 4, np.inf],
        "main_engine.power_kw": [3000, 3000, 2980, 3500, 4000, 4000],
        "variant": ["two_speed", "two_speed", "two_speed", "baseline", "fixed_pitch", "two_speed"],
        "fuel_t": [3.0, 3.1, 3.2, 3.3, 3.4, 3.5],
    }
    variables = {name: ("design", values) for name, values in columns.items()}
    front = xr.Dataset(variables, {"design": np.arange(10, 16)}, {"ship_explorer": "front"})
    conditions = ["payback_years<5 and main_engine.power_kw >= 3000", "variant!='baseline'"]
    assert explorer.filter_front(front, conditions, "-fuel_t")["design"].values.tolist() == [14, 10]


@pytest.mark.search
@pytest.mark.parametrize(
    "condition", ["__import__('os').getcwd()", "fuel_t<2+2", "fuel<3", "variant<3", "", "fuel_t<3 or capex<1"]
)
def test_a_condition_is_never_run_as_code(trawler_front, condition):
    with pytest.raises(InputError, match="--where"):
        explorer.filter_front(trawler_front, condition)


@pytest.mark.search
def test_all_weight_on_one_objective_picks_its_best(trawler_front):
    assert explorer.pick_design(trawler_front, {"annual_cost": 1}) == trawler_front["annual_cost"].idxmin()
    with pytest.raises(InputError, match="capex is not an objective"):
        explorer.pick_design(trawler_front, {"capex": 1})


def test_pareto_measures_by_hand():
    points = np.array([[0, 10], [1, 2], [1, 2], [3, 3], [10, 0.0]])
    assert non_dominated(points).tolist() == [0, 1, 4]
    metrics = {"fuel_t": points[:, 0], "capex": points[:, 1]}
    assert Resolution.of(metrics, list(metrics)).knee(metrics) == 1
    assert hypervolume(points, points) == pytest.approx((0.1 * 0.1 + 0.9 * 0.9 + 0.1 * 1.1) / 1.21)


@pytest.mark.search
def test_a_merged_front_is_at_least_as_good_as_its_parts(trawler, trawler_front):
    other = explorer.explore(trawler, seed=2, evaluations=3000)
    merged = explorer.merge_fronts([trawler_front, other])
    volumes = explorer.compare_fronts([trawler_front, other, merged])["hypervolume"].values
    assert volumes[2] >= volumes[:2].max() and volumes[2] > volumes[:2].min()
    assert explorer.evaluate(explorer.study_of_design(merged, 3))["fuel_t"] == pytest.approx(float(merged["fuel_t"][3]))
    dearer = explorer.explore(override(trawler, {"fuels.mdo.price_per_t": 900}), evaluations=50)
    with pytest.raises(InputError, match="price_per_t was 430 and is now 900"):
        explorer.merge_fronts([trawler_front, dearer])


@pytest.mark.search
@pytest.mark.parametrize("name", ["=1+1", "</script><b>", "[bold]x[/]"])
def test_names_stay_text_in_the_terminal_csv_and_xlsx(cli, tmp_path, name):
    parts = {
        "hull": {"model": "power_law", "coefficient": 900},
        "propeller": {"model": "efficiency", "efficiency": 0.6},
    }
    document = changed(PLAIN_PLANT | parts, {"name": name, "variants": {name: {"shaft_machine": False}}})
    document |= {"variables": {"variant": {"choices": [name]}}, "search": {"objectives": ["fuel_t", "voyage_time_h"]}}
    write_study(tmp_path / "s", document, [{"name": name, "distance_nm": 9, "min_speed_kn": 5, "max_speed_kn": 9}])
    ran = cli("run", "s", "--evaluations", 200, "-o", "out", "--details")
    assert f"Speed ({name}), kn" in ran.out
    assert pd.read_csv("out/front.csv")["variant"][0] == (f"'{name}" if name[0] == "=" else name)
    assert cli("export", "out", "-o", "front.xlsx").status == 0
    cells = [
        cell for row in openpyxl.load_workbook("front.xlsx").active.iter_rows() for cell in row if cell.value == name
    ]
    assert cells and all(cell.data_type == "s" for cell in cells)
