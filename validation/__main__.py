"""Fit the modern correlation, print the tables of docs/validation.md, and draw its picture."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from explorer.calibration.summary import headlines, week_errors
from validation import ballast, calibration, cruise_ship, feems, model_tests, rotors
from validation.ships import (
    bollard_errors,
    fit,
    left_out_errors,
    needed_correction,
    read_ships,
    scatter,
    service_power,
    with_fit,
)

PICTURE = Path(__file__).parents[1] / "docs" / "validation.png"
# Each row takes one more step from Holtrop's method as published.
STEPS = {
    "As published, with no bulb and the margin on resistance": {
        "correlation": "none",
        "bulb_area_m2": 0.0,
        "sea_margin_on": "resistance",
    },
    "The sea margin on power": {"correlation": "none", "bulb_area_m2": 0.0},
    "A bulb, as such ships have": {"correlation": "none"},
    "The wake bounded on full hulls": {},
}


def _print(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"| {' | '.join(headers)} |\n|---|{'---:|' * (len(headers) - 1)}")
    print("".join(f"| {' | '.join(map(str, row))} |\n" for row in rows))


def _signed(error: float) -> str:
    return f"{100 * error:+.1f} %".replace("-", "\N{MINUS SIGN}")


def _summary(errors: pd.Series) -> list[str]:
    return [f"{100 * errors.abs().median():.1f} %", _signed(errors.median())]


def _draw(ships: pd.DataFrame) -> None:
    figure, ends = Figure(figsize=(7, 6.4), layout="constrained"), np.array([2, 80])
    axes, stated = figure.subplots(), ships["stated_kw"] / 1000
    axes.fill_between(ends, 0.9 * ends, 1.1 * ends, color="0.92", label="within 10 %")
    axes.plot(ends, ends, color="0.4", linewidth=0.8)
    axes.scatter(stated, stated * (1 + ships["published"]), marker="+", color="0.6", label="Holtrop as published")
    for (kind, own), marker in zip(ships.groupby("type"), "osD^vP<>X", strict=False):
        power = own["stated_kw"] / 1000
        axes.scatter(power, power * (1 + own["error"]), marker=marker, label=str(kind).replace("_", " "), zorder=3)
    ticks = [2, 5, 10, 20, 50, 80]
    axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends, aspect="equal")
    axes.set(xlabel="Service power that the builder states, MW", ylabel="Predicted, MW")
    axes.set_title("Each ship is left out of its own fit")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_ticks(ticks, labels=[str(tick) for tick in ticks])
        axis.set_ticks([], minor=True)
    axes.legend(loc="lower right", frameon=False)
    figure.savefig(PICTURE, dpi=110, metadata={"Software": None})


def _ships() -> None:
    ships = with_fit(read_ships())
    ships["error"], ships["blind"] = left_out_errors(ships), left_out_errors(ships, with_deadweight=False)
    groups = [*ships.groupby("type"), ("all", ships)]
    rows = ([kind, len(own), *_summary(own["error"]), *_summary(own["blind"])] for kind, own in groups)
    _print(["Type", "Ships", "Median error", "Bias", "Without the deadweight", "Its bias"], rows)
    steps = {
        name: [service_power(ship, 1.0, **hull) for ship in ships.itertuples()] / ships["stated_kw"] - 1
        for name, hull in STEPS.items()
    }
    steps["The fitted factor"], ships["published"] = ships["error"], next(iter(steps.values()))
    biases = ([name, *map(_signed, errors.groupby(ships["group"]).median())] for name, errors in steps.items())
    _print(["Bias with", "Cargo ships", "Ro-ro ships"], biases)
    blind = pd.Series([needed_correction(ship, with_deadweight=False) for ship in ships.itertuples()])
    print(f"Corrections: {fit(ships).round(3).to_dict()}. Within 10 %: {(ships['error'].abs() <= 0.1).sum()} ships.")
    spreads = (scatter(needed, ships["fitted"]) for needed in (ships["needed"], blind))
    print("Scatter: {:.3f}, or {:.3f} without the deadweight.".format(*spreads))
    worst = ships.loc[ships["error"].abs().nlargest(4).index]
    print("Worst:", ", ".join(f"{ship.name} ({ship.year}) {_signed(ship.error)}" for ship in worst.itertuples()), "\n")
    _draw(ships)


def _ballast() -> None:
    ships = ballast.errors_by_ship()
    rows = [
        [ship.ship, ship.real_quantity, f"{ship.real_ratio:.2f}", _signed(ship.holtrop), _signed(ship.ballast)]
        for ship in ships.itertuples()
    ]
    median_errors, biases = zip(*(_summary(ships[model]) for model in ballast.MODELS), strict=True)
    rows += [["**Median error**", "", "", *median_errors], ["**Bias**", "", "", *biases]]
    _print(["Ship", "Figure", "Real ratio", '`"holtrop"`', '`"ballast"`'], rows)


def _known_truth() -> None:
    found = {kind: calibration.recovered(kind, range(200)).groupby("key", sort=False) for kind in calibration.LOGS}
    cells = {
        (str(key), kind): f"{100 * own['error'].abs().quantile(0.95):.1f} % / {100 * own['covered'].mean():.0f} %"
        for kind, keys in found.items()
        for key, own in keys
    }
    keys = dict.fromkeys(key for key, _ in cells)
    _print(["Key", *found], ([f"`{key}`", *(cells.get((key, kind), "") for kind in found)] for key in keys))


def _lpg_carrier() -> None:
    if (result := calibration.lpg_carrier()) is None:
        print(f"{calibration.LPG_LOG} is absent, so the LPG carrier is left out.\n")
        return
    print(*headlines(result), result.attrs["fitted"], "", sep="\n")
    columns = (
        result["week"],
        result["week_logged_fuel_t"],
        *(week_errors(result, when) for when in ("before", "after")),
    )
    weeks = [
        [str(week)[:10], f"{fuel:.0f}", _signed(before), _signed(after)]
        for week, fuel, before, after in zip(
            *(np.asarray(one)[~result["week_is_fitted"].values] for one in columns), strict=True
        )
    ]
    half = (len(weeks) + 1) // 2
    rows = (left + right for left, right in zip_longest(weeks[:half], weeks[half:], fillvalue=[""] * 4))
    _print(["Week from", "Logged, t", "Before", "After"] * 2, rows)


def _feems() -> None:
    rows = []
    for case in feems.TWO_BOARD_CASES:
        ours = feems.two_boards(case)["fuel_kg_h"].item()
        fuel = [f"{case.feems_kg_h:.2f}", f"{ours:.2f}", _signed(ours / case.feems_kg_h - 1)]
        rows.append(["{} and {}".format(*case.shafts_kw), case.tie, " and ".join(case.sets), *fuel])
    _print(["Shafts, kW", "Tie", "Sets that run", "FEEMS, kg/h", "Here", "Difference"], rows)
    gas_kg_h, sets_kg_h = feems.engine_and_sets_kg_h(feems.one_line())
    print(feems.ONE_LINE_CASES.assign(our_gas_kg_h=gas_kg_h, our_sets_kg_h=sets_kg_h).round(2).to_string(), "\n")


def _cruise_ship() -> None:
    if not cruise_ship.has_data():
        print(f"The measurements in {cruise_ship.DATA} are absent, so the cruise ship is left out.\n")
        return
    predicted, measured = cruise_ship.days()
    studies = {
        "On HFO": predicted,
        'On HFO, with `survive = "any_source"` under way': cruise_ship.days(survive_under_way="any_source")[0],
        "On MDO": cruise_ship.days(fuel="mdo")[0],
    }
    metered = measured.sum()
    rows = [["Her meters", *(f"{total:,.0f}" for total in metered)]]
    for name, days in studies.items():
        rows.append(
            [name, *(f"{total:,.0f} ({_signed(total / metered[key] - 1)})" for key, total in days.sum().items())]
        )
    _print([f"{len(measured)} days", "Fuel, t", "Main-engine hours", "Genset hours"], rows)
    months = cruise_ship.monthly_errors(predicted, measured)
    _print(["2014", *(f"{month:%b}" for month in months.index)], [["Fuel on HFO", *map(_signed, months)]])
    median, most = cruise_ship.daily_errors(predicted, measured).abs().quantile([0.5, 0.9])
    print(f"A day's fuel is a median {median:.1%} from the meters, and nine days in ten are within {most:.0%}.\n")


def _rotors() -> None:
    rows = []
    for ship in rotors.SHIPS:
        found = rotors.saving(ship)
        others = (
            rotors.saving(ship, faster_kn=1.0),
            rotors.saving(ship, faster_kn=-1.0),
            rotors.saving(ship, drift_efficiency=0.1),
            rotors.saving(ship, drift_efficiency=0.5),
            rotors.saving(ship, beam_wind_m_s=rotors.MEAN_GLOBAL_WIND_M_S),
        )
        shares = [f"{100 * share:.1f} %" for share in (ship.published_saving, found.share, *(o.share for o in others))]
        error = _signed(found.share / ship.published_saving - 1)
        rows.append([ship.name, *shares[:2], error, f"{found.tonnes_a_day:.2f}", *shares[2:]])
    headers = ["Published", "Here", "Error", "t a day", "1 kn faster", "1 kn slower", "Drift at 0.1", "At 0.5"]
    _print(["Like", *headers, "Wind abeam"], rows)


def main() -> None:
    _feems()
    _cruise_ship()
    _known_truth()
    _lpg_carrier()
    _rotors()
    _ships()
    _ballast()
    tests = model_tests.resistance_errors().itertuples()
    rows = ([test.hull, test.froude, _signed(test.without_type), _signed(test.by_type)] for test in tests)
    _print(["Hull", "Froude number", "Without a type", "With its type"], rows)
    for by_type in (False, True):
        print(
            f"JBC, {by_type=}:",
            {key: round(value, 3) for key, value in model_tests.jbc_propulsion(by_type=by_type).items()},
        )
    tugs = bollard_errors()
    groups = [("in nozzles", tugs[tugs["nozzle"] == "yes"]), ("open", tugs[tugs["nozzle"] == "no"]), ("all", tugs)]
    print()
    _print(
        ["Propellers", "Vessels", "Median error", "Bias"],
        ([name, len(own), *_summary(own["error"])] for name, own in groups),
    )


if __name__ == "__main__":
    main()
