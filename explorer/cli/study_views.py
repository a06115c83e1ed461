"""Print evaluations, comparisons and audits."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from explorer.cli.life_views import print_first_year, print_years, yearly_json
from explorer.cli.plant_views import plant_json, print_failures, print_running
from explorer.cli.terminal import print_table, say, tell
from explorer.metrics import HEADLINE, METRICS, is_worth_showing
from explorer.model.model import Model
from explorer.step_results import STEP_RESULTS
from explorer.study.notes import study_notes
from explorer.study.study import Study
from explorer.wording import change, heading_of, readable, runs_of

MAX_STEPS_SHOWN = 40


def print_notes(study: Study) -> None:
    for note in study_notes(study):
        tell(f"Note: {note}")


def print_reference_note(study: Study, variant: str) -> None:
    if violations := Model(study, variant=variant).reference_violations():
        tell(f'Note: Payback is taken against "{study.reference}", which is not feasible: {violations[0]}.')


def _shown_metrics(evaluations: list[xr.Dataset]) -> list[str]:
    shown = [
        name
        for name in METRICS
        if name in HEADLINE or any(is_worth_showing(name, one[name].values) for one in evaluations)
    ]
    buys_later = any(one["life_capex"] > one["capex"] for one in evaluations)
    return [name for name in shown if name != "life_capex" or buys_later]


def _ratings(evaluation: xr.Dataset) -> dict[int, str]:
    return evaluation["cii_rating"].to_series().to_dict() if "cii_rating" in evaluation else {}


def evaluation_json(evaluation: xr.Dataset) -> dict[str, Any]:
    steps = {str(name): variable.values for name, variable in evaluation.data_vars.items() if "step" in variable.dims}
    return {
        "feasible": bool(evaluation["feasible"]),
        "violations": json.loads(evaluation.attrs["violations"]),
        "warnings": json.loads(evaluation.attrs["warnings"]),
        "metrics": {name: float(evaluation[name]) for name in METRICS},
        "steps": {"name": evaluation["name"].values, **steps},
        "gensets": evaluation["genset"].values,
        "cii_rating": _ratings(evaluation),
        **plant_json(evaluation),
        **yearly_json(evaluation),
    }


def _print_by_step(evaluation: xr.Dataset, styles: Mapping[str, tuple[str, int] | None]) -> None:
    shown = evaluation.isel(step=slice(MAX_STEPS_SHOWN))
    columns = {
        name: style for name, style in styles.items() if style and is_worth_showing(name, evaluation[name].values)
    }
    cells = [
        ["-" if np.isnan(x) else f"{x:,.{digits}f}" for x in shown[name].values]
        for name, (_, digits) in columns.items()
    ]
    names = [
        f"{name}{'*' * int(low)}" for name, low in zip(shown["name"].values, shown["low_pitch"].values, strict=True)
    ]
    print_table(["\nStep", *(header for header, _ in columns.values())], zip(names, *cells, strict=True))


def print_steps(evaluation: xr.Dataset) -> None:
    _print_by_step(evaluation, {name: result.in_terminal for name, result in STEP_RESULTS.items()})
    say()
    _print_by_step(evaluation, {name: result.in_checks for name, result in STEP_RESULTS.items()})
    say()
    if is_worth_showing("heat_kw", evaluation["heat_kw"].values):
        _print_by_step(evaluation, {name: result.in_heat for name, result in STEP_RESULTS.items()})
        say()
    print_running(evaluation.isel(step=slice(MAX_STEPS_SHOWN)))
    if (more := evaluation.sizes["step"] - MAX_STEPS_SHOWN) > 0:
        say(f"... and {more:,} more steps, which --json prints.")
    if evaluation["low_pitch"].values.any():
        say("* The pitch is below the propeller's data, so its torque is an estimate.")


def print_violations(evaluation: xr.Dataset, subject: str) -> None:
    if violations := json.loads(evaluation.attrs["violations"]):
        say(f"\n{subject} is not feasible:\n" + "\n".join(f"  - {text}" for text in violations))


def _print_warnings(evaluation: xr.Dataset, opening: str = "") -> None:
    for text in json.loads(evaluation.attrs["warnings"]):
        say(f"\n{opening}{text}")


def print_evaluation(evaluation: xr.Dataset, variant: str) -> None:
    say(f"{evaluation.attrs['study']}: {variant}\n")
    print_steps(evaluation)
    print_failures(evaluation)
    say()
    rows = [
        (METRICS[name].label, readable(float(evaluation[name])), evaluation[name].attrs["units"].removesuffix("1"))
        for name in _shown_metrics([evaluation])
    ]
    print_table(["Metric", "Value", "Unit"], rows, text_columns=(0, 2))
    print_first_year([evaluation])
    if not print_years(evaluation) and (ratings := _ratings(evaluation)):
        say("\nCII rating: " + ", ".join(f"{year} {letter or '-'}" for year, letter in ratings.items()))
    _print_warnings(evaluation)
    print_violations(evaluation, "This design")


def print_comparison(evaluations: Mapping[str, xr.Dataset], reference: str) -> None:
    """The `reference`, which payback is taken against, comes first."""
    evaluations = {reference: evaluations[reference], **evaluations}
    baseline, *_ = all_of_them = list(evaluations.values())
    say(f"{baseline.attrs['study']}\n")
    rows = [["Feasible", *(readable(bool(one["feasible"])) for one in all_of_them)]]
    for name in _shown_metrics(all_of_them):
        base, values = float(baseline[name]), [float(one[name]) for one in all_of_them]
        rows.append([heading_of(baseline[name]), *map(readable, values)])
        if name in ("fuel_t", "energy_gj", "co2e_t", "life_cost"):
            rows.append(["  change", "", *(change(value, base) for value in values[1:])])
        if name == "capex":
            rows.append(["  extra", "", *(readable(round(value - base, 0)) for value in values[1:])])
        if name == "running_cost":
            rows.append(["  yearly saving", "", *(readable(round(base - value, 0)) for value in values[1:])])
    if years := list(_ratings(baseline)):
        letters = (runs_of(list(_ratings(one).values())) for one in all_of_them)
        rows.append([f"CII rating, {years[0]} to {years[-1]}", *letters])
    print_table(["", *evaluations], rows)
    print_first_year(all_of_them)
    for name, evaluation in evaluations.items():
        _print_warnings(evaluation, f"{name}: ")
        print_violations(evaluation, name)


def _percent(share: float) -> str:
    return f"{round(100 * share, 4) + 0.0:+.4f} %".replace("+nan %", "-")


def _print_grid_audit(findings: xr.Dataset) -> None:
    rows = [
        [
            str(one["case"].item()),
            *(_percent(float(one[name])) for name in ("gap", "worst_gap")),
            *(readable(one[name].item()) for name in ("steps", "unsolved")),
        ]
        for one in (findings.isel(case=index) for index in range(findings.sizes["case"]))
    ]
    say("\nAgainst the exhaustive search:")
    print_table(["", "Gap", "Worst step", "Steps", "Unsolved"], rows)


def print_audit(findings: xr.Dataset) -> None:
    rows = [
        [
            str(one["case"].item()),
            readable(float(one["fuel_t"])),
            _percent(float(one["programme_gap"])),
            *(readable(one[name].item()) for name in ("programme_steps", "missed", "impossible", "passed")),
        ]
        for one in (findings.isel(case=index) for index in range(findings.sizes["case"]))
    ]
    print_table(["", "Fuel, t", "Gap to the programme", "Steps", "Missed", "Impossible", "Passed"], rows)
    if findings["on_grid"].any():
        _print_grid_audit(findings.isel(case=findings["on_grid"].values))
    say("\nA negative gap means that the exact split costs less than the other solver found.")
    for name in ("unsolved", "missed", "impossible"):
        if findings[name].any():
            say(f"{name.capitalize()}: {findings[name].attrs['long_name'].lower()}.")
    if shortened := findings["case"].values[findings["shortened"].values].tolist():
        say(f"The programme compared the start of the voyage, with long steps cut short, for: {', '.join(shortened)}.")
