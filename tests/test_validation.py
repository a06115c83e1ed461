"""The figures of the README and docs/validation.md: builders' powers and pulls, ballast, and model tests."""

import re

import pytest

from evaluators.hull.ship_types import CARGO_CORRECTION, RORO_CORRECTION
from explorer.drafting.draft import SCATTER
from tests.support import ROOT, claimed_in_readme
from validation import ballast, model_tests
from validation.ships import bollard_errors, fit, left_out_errors, read_ships, scatter, with_fit


def test_service_power_of_ships_left_out_of_their_own_fit():
    ships = with_fit(read_ships())
    errors = left_out_errors(ships)
    claimed = claimed_in_readme(r"service power is a median (\d+) % from the builders' figures for (\d+)")
    assert [round(100 * errors.abs().median()), len(errors)] == claimed
    assert abs(errors.median()) <= 0.005
    assert (errors.abs() <= 0.1).sum() >= 22
    assert fit(ships).to_dict() == pytest.approx({"cargo": CARGO_CORRECTION, "ro-ro": RORO_CORRECTION}, abs=0.002)
    assert scatter(ships["needed"], ships["fitted"]) == pytest.approx(SCATTER, abs=0.005)


def percentages_on_the_page(row_name):
    """Return the percentages in the row of that name in the section on ballast."""
    section = (ROOT / "docs/validation.md").read_text(encoding="utf-8").split("## Power in ballast")[1]
    row = next(line for line in section.splitlines() if line.startswith(f"| {row_name} |"))
    return [float(number) for number in re.findall(r"(-?[\d.]+) %", row.replace("\N{MINUS SIGN}", "-"))]


def test_power_in_ballast_is_as_the_page_says():
    errors = 100 * ballast.errors_by_ship().set_index("ship")[list(ballast.MODELS)]
    expected = {**dict(errors.iterrows()), "**Median error**": errors.abs().median(), "**Bias**": errors.median()}
    for name, figures in expected.items():
        assert percentages_on_the_page(name) == pytest.approx(figures.tolist(), abs=0.06), name
    assert errors["ballast"].abs().median() < 8


def test_bollard_pull():
    errors = bollard_errors()["error"]
    claimed = claimed_in_readme(r"Bollard pull is a median (\d+) % from those for (\d+)")
    assert [round(100 * errors.abs().median()), len(errors)] == claimed


def test_tokyo_2015_model_tests():
    errors = model_tests.resistance_errors()["by_type"].abs()
    assert errors.max() < 0.08
    propulsion = model_tests.jbc_propulsion(by_type=True)
    assert propulsion["wake"] == pytest.approx(propulsion["scaled_wake"], abs=0.04)
    for name in ("thrust_deduction", "rotative_efficiency"):
        assert propulsion[name] == pytest.approx(model_tests.JBC_MEASURED[name], abs=0.02)
