"""An engine's data sheet that gives fuel flow in place of specific consumption."""

import pytest

import explorer
from explorer import InputError
from tests.support import make_study

PLANT = {
    "gensets": {"aux": {"count": 1, "power_kw": 400, "sfoc": "sheet.csv"}},
    "main_engine": {"power_kw": 500, "sfoc_g_kwh": 190},
}
AT_BERTH = "duration_h,state,hotel_kw\n10,berth,200\n"


def tonnes(sheet, changes=None):
    return float(explorer.evaluate(make_study(PLANT, AT_BERTH, changes, {"sheet.csv": sheet}))["fuel_t"])


@pytest.mark.parametrize(
    "sheet",
    [
        "Power (kW),Fuel (kg/h)\n100,26\n200,46\n400,84",
        "Load (%),Fuel consumption [kg/h]\n25,26\n50,46\n100,84",
        "Output,Consumption\nkW,t/day\n100,0.624\n200,1.104\n400,2.016",
        "power_kw,fuel_l_h,fuel_flow_kg_h\n100,31,26\n200,54,46\n400,99,84",
        "power_kw,100,200,400\nfuel_kg_h,26,46,84",
        "power_kw,sfoc_g_kwh,Fuel (l/h)\n100,260,1\n200,230,2\n400,210,3",
    ],
)
def test_flow_over_power_is_the_same_curve(sheet):
    assert tonnes(sheet) == pytest.approx(0.46)


def test_a_flow_may_be_mapped():
    changes = {"gensets.aux.sfoc": {"file": "sheet.csv", "columns": {"fuel_kg_h": "Forbruk"}}}
    assert tonnes("power_kw,Forbruk\n100,26\n200,46\n400,84", changes) == pytest.approx(0.46)


@pytest.mark.parametrize(
    ("sheet", "cause"),
    [
        ("power_kw,Fuel (l/h)\n100,31\n400,99", "Multiply litres an hour by the density"),
        ("power_kw,Fuel (kg/h)\n0,8\n400,84", "line 2: power is 0 kW"),
        ("power_kw,HFO (kg/h),MGO (kg/h)\n100,27,26\n400,88,84", "may each be the fuel"),
    ],
)
def test_a_flow_in_doubt_is_refused(sheet, cause):
    with pytest.raises(InputError, match=cause):
        tonnes(sheet)
