"""Print an assessment, a calibration, a combinator surface and a simulation."""

import json

import xarray as xr

from explorer.calibration import summary as calibration
from explorer.cli.terminal import print_table, say
from explorer.control.summary import Rows, fit_rows, limit_rows, simulation_findings, steady_rows, surface_findings
from explorer.monitoring import summary
from explorer.report.charts import evenly
from explorer.wording import readable


def print_assessment(result: xr.Dataset) -> None:
    say(f"{result.attrs['name']}: {int(result['accepted_rows']):,} rows accepted.")
    for line in summary.headlines(result):
        say(line)
    has_modes = result.sizes["mode"] > 1
    for listing in (summary.by_speed, *[summary.by_mode] * has_modes, summary.chain, summary.left_out):
        headers, rows = listing(result)
        if rows:
            say()
            print_table(headers, [[readable(cell) for cell in row] for row in rows])
    say()
    if has_modes:
        say(summary.FAIR_COMPARISON)
    _print_remarks(result, warnings="Warning", missing="Missing", notes="Note")


def _print_remarks(result: xr.Dataset, **labels: str) -> None:
    for key, label in labels.items():
        for line in json.loads(result.attrs[key]):
            say(f"{label}: {line}")


def print_calibration(result: xr.Dataset) -> None:
    say(f"{result.attrs['name']}: calibrated on {int(result['is_fitted'].sum()):,} observations.")
    for line in calibration.headlines(result):
        say(line)
    tables = (
        (calibration.factors(result), (0, 1)),
        (calibration.periods(result), (0,)),
        (summary.left_out(result), (0,)),
    )
    for (headers, rows), text_columns in tables:
        if rows:
            say()
            print_table(headers, [[readable(cell) for cell in row] for row in rows], text_columns)
    say()
    _print_remarks(result, warnings="Warning", not_separated="Not separated", notes="Note")


ROWS_SHOWN, COLUMNS_SHOWN = 8, 5


def _print(result: xr.Dataset, findings: list[str], tables: list[Rows], text_columns: tuple[int, ...]) -> None:
    say(f"{result.attrs['name']} ({result.attrs['variant']})")
    for finding in findings:
        say(finding)
    for headers, rows in tables:
        say()
        print_table(headers, [[readable(cell) for cell in row] for row in rows], text_columns)
    for index, note in enumerate(json.loads(result.attrs["notes"])):
        say(("" if index else "\n") + f"Note: {note}")


def _excerpt(surface: xr.Dataset) -> Rows:
    part = surface.isel(
        thrust_n=evenly(surface.sizes["thrust_n"], ROWS_SHOWN),
        advance_speed_kn=evenly(surface.sizes["advance_speed_kn"], COLUMNS_SHOWN),
    )
    names = ("thrust_n", "feasible", "pitch_ratio", "main_engine_rpm")
    rows = [
        [readable(thrust, "N"), *(f"{p:.2f} at {n:,.0f}" if met else "-" for met, p, n in zip(*cells, strict=True))]
        for thrust, *cells in zip(*(part[name].values.tolist() for name in names), strict=True)
    ]
    return ["P/D at engine rpm", *(f"{knots:g} kn" for knots in part["advance_speed_kn"].values)], rows


def print_combinator(surface: xr.Dataset) -> None:
    _print(surface, surface_findings(surface), [_excerpt(surface), limit_rows(surface), fit_rows(surface)], (0,))


def print_simulation(history: xr.Dataset) -> None:
    findings = [*simulation_findings(history), "The last two columns compare fuel flow at each row's own ship speed."]
    _print(history, findings, [steady_rows(history)], (0, 1))


VIEWS = {
    "assessment": print_assessment,
    "calibration": print_calibration,
    "combinator": print_combinator,
    "simulation": print_simulation,
}
