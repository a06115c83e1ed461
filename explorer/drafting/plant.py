"""The machinery of a drafted ship, its alternatives, the ranges to search and the prices."""

from math import floor

from explorer.drafting import guesses as rules
from explorer.drafting.guesses import rounded
from explorer.drafting.sheet import GUESS, Sheet
from explorer.drafting.sizing import Drive, is_direct
from explorer.schema.machinery import MainEngine, type_for

_MACHINE = {"efficiency": 0.95, "converter_efficiency": 0.97}
_GENERATOR = {"pto_min_speed": 0.5}  # so that nothing relies on it at dead slow


def _span(low: float, high: float) -> dict[str, float]:
    step = rounded(low / 5, 1)
    return {"min": rounded(step * max(round(low / step), 1), 3), "max": rounded(high, up=True), "step": step}


def _put_engine(sheet: Sheet, drive: Drive) -> tuple[float, float, float | None]:
    """Returns its kW, its rpm and the gear ratio, which is None for a direct drive."""
    two_stroke = drive.delivered_kw >= rules.TWO_STROKE_FROM_KW and sheet.document()["propeller"]["pitch"] == "fixed"
    direct = two_stroke and is_direct(sheet, drive.propeller_rpm)
    geared_rpm: float = 1600 if drive.delivered_kw < 1500 and drive.propeller_rpm > 170 else 750
    if sheet.given("gearbox.ratio"):
        geared_rpm = rounded(drive.propeller_rpm * sheet.number("gearbox", "ratio", None), 3, up=True)
    rpm = sheet.number("main_engine", "rated_rpm", rounded(drive.propeller_rpm, 3, up=True) if direct else geared_rpm)
    direct, efficiency, ratio = is_direct(sheet, rpm), 1.0, None
    if not direct:
        ratio = sheet.number("gearbox", "ratio", rounded(rpm / drive.propeller_rpm, 4))
        efficiency = sheet.number("gearbox", "efficiency", sheet.document()["gearbox"].get("efficiency", 0.98))
    engines = sheet.number("main_engine", "count", None) if sheet.given("main_engine.count") else 1
    remark = f"{GUESS}: {'a direct-drive two-stroke' if direct else 'geared'}, on each shaft line"
    power = sheet.number(
        "main_engine", "power_kw", rounded(drive.delivered_kw / efficiency / engines, 3, up=True), remark
    )
    sheet.put("main_engine", "speed", "variable")
    sheet.put(
        "main_engine", "type", type_for({"rated_rpm": rpm}, is_set=False), f"{GUESS}: its consumption follows its size"
    )
    sheet.put(
        "main_engine",
        "margin",
        MainEngine.model_fields["margin"].default,
        "the default: the share left unused in service",
    )
    return power * engines, rpm, ratio


def put_machinery(sheet: Sheet, drive: Drive, hotel_kw: float, lightest_draught: float) -> None:
    power, rpm, ratio = _put_engine(sheet, drive)
    genset, propeller = rounded(hotel_kw, up=True), sheet.document()["propeller"]
    sheet.put_all("gensets.aux", count=3, power_kw=genset)
    sheet.put("operation", "spinning_reserve", 0.1)
    lines, diameter, each = propeller["count"], propeller["diameter_m"], sheet.document()["main_engine"]["power_kw"]
    sheet.put(
        "variants.hybrid",
        "shaft_machine",
        {"power_kw": rounded(1.2 * hotel_kw / lines, up=True), **_MACHINE, **_GENERATOR},
    )
    largest_set, largest_machine = genset, 2 * hotel_kw
    if ratio:  # nobody drives a ship of a two-stroke's size from gensets
        largest_set, largest_machine = rounded((lines * power / 0.88 + 1.6 * hotel_kw) / 3.6, up=True), 1.2 * power
        sheet.put("variants.electric", "main_engine", False, "")
        motor = {"power_kw": power, "modes": ["pti"], "rated_rpm": rpm, **_MACHINE}
        sheet.put("variants.electric", "shaft_machine", motor)
        sets = {"count": 4, "power_kw": largest_set}
        sheet.put("variants.electric", "gensets.aux", sets)
    gearing, value, least, most = (
        ("gearbox.ratio", ratio, 0.7, 1.6) if ratio else ("main_engine.rated_rpm", rpm, 0.8, 1.25)
    )
    immersed = floor(10 * min(lightest_draught, 100) / 1.03) / 10
    ranges = {
        "variant": {"choices": ["baseline", "hybrid", *(["electric"] if ratio else [])]},
        "propeller.diameter_m": {
            "min": rounded(0.85 * diameter),
            "max": max(min(rounded(1.12 * diameter), immersed), diameter),
        },
        "propeller.pitch_ratio": {"min": 0.6, "max": 1.3},
        gearing: {"min": rounded(least * value), "max": rounded(most * value)},
        "main_engine.power_kw": _span(0.5 * each, 1.3 * each) | {"step": rounded(each / 100, 1)},
        "shaft_machine.power_kw": _span(0.3 * hotel_kw / lines, max(largest_machine, 2 * hotel_kw)),
        "gensets.aux.count": {"min": 2, "max": 4},
        "gensets.aux.power_kw": _span(0.4 * genset, 1.4 * largest_set),
    }
    for path, entry in ranges.items():
        sheet.put("variables", path, entry, "" if path == "variant" else GUESS)


def put_light_running(sheet: Sheet, margin: float) -> None:
    """Designs must keep the usual margin, or as much of it as the drafted ship has."""
    if margin >= 0.01:
        sheet.put(
            "constraints", "light_running_margin", {"min": min(floor(100 * margin), 4) / 100}, "4 to 7 % is usual"
        )


def put_money(sheet: Sheet, volume: float) -> None:
    assumed = f"{GUESS}: an assumed path in real terms, and no forecast"
    sheet.put("fuels.mdo", "price_per_t", {"2028": 650, "2050": 750}, assumed)
    sheet.put(
        "regulations", "eu_share", 0, f"{GUESS}: 1 between EU ports and 0.5 to or from one, for FuelEU and the ETS"
    )
    sheet.put("regulations", "ets_price_per_t", {"2028": 90, "2050": 250}, assumed)
    sheet.put("economics", "first_year", sheet.given("regulations.year") or 2028, f"{GUESS}: in service")
    sheet.put_all("economics", currency="EUR", lifetime_years=20, discount_rate=0.08, maintenance_rate=0.02)
    sheet.put("economics", "time_cost_per_h", rules.hire_per_h(volume), f"{GUESS}: what an hour of the ship is worth")
    prices = {
        "fixed_pitch": 30,
        "controllable_pitch": 70,
        "converter": 100,
        "main_engine": 250,
        "genset": 350,
        "shaft_machine": 60,
    }
    sheet.put_all("costs", GUESS, **{f"{item}_per_kw": price for item, price in prices.items()})
    sheet.put_all("costs", propeller_per_m2=6000, gearbox_per_knm=600, size_exponent=0.85)
    sheet.put_all("search", "", objectives=["fuel_t", "capex", "annual_cost"], evaluations=10_000, seed=1)
