"""The page of each kind of result."""

from collections.abc import Callable, Sequence

import xarray as xr

from explorer.errors import InputError
from explorer.report.assessment import assessment_page
from explorer.report.blocks import Page
from explorer.report.combinator import combinator_page
from explorer.report.front.page import front_page
from explorer.report.html import render
from explorer.report.optimised import optimised_page
from explorer.report.sensitivity import sensitivity_page
from explorer.report.simulation import simulation_page
from explorer.report.sweep import sweep_page
from explorer.report.variants import variants_page
from explorer.study.study import Study

PAGES: dict[str, Callable[[xr.Dataset], Page]] = {
    "front": front_page,
    "sweep": lambda cube: optimised_page(cube) if "best_for" in cube.dims else sweep_page(cube),
    "sensitivity": sensitivity_page,
    "combinator": combinator_page,
    "simulation": simulation_page,
    "assessment": assessment_page,
}


def page_of(result: xr.Dataset) -> Page:
    kind = result.attrs.get("ship_explorer")
    if kind not in PAGES:
        raise InputError(f"There is no report for this dataset. There is one for: {', '.join(PAGES)}.")
    return PAGES[kind](result)


def result_page(result: xr.Dataset) -> str:
    return render(page_of(result))


def study_page(study: Study, variants: Sequence[str]) -> str:
    return render(variants_page(study, variants))
