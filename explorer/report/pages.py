"""The page of each kind of result, as one HTML file that needs no network."""

import hashlib
from base64 import b64encode
from collections.abc import Callable, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from explorer.errors import InputError, ResourceError
from explorer.report.assessment import assessment_page
from explorer.report.blocks import Page, Widget
from explorer.report.calibration import calibration_page
from explorer.report.front.page import front_page
from explorer.report.optimised import optimised_page
from explorer.report.payload import Payload
from explorer.report.pitch_control import combinator_page, simulation_page
from explorer.report.sensitivity import sensitivity_page
from explorer.report.sweep import sweep_page
from explorer.report.variants import variants_page
from explorer.study.study import Study
from explorer.wording import readable

_HERE = Path(__file__).parent
_SCRIPTS = ("data.js", "text.js", "contours.js", "charts.js", "views.js", "print.js")
_STYLES = ("page.css", "front.css", "diagram.css", "answer.css", "print.css")


def _cell(value: Any) -> str:
    return "" if value is None else readable(value.item() if isinstance(value, np.generic) else value)


def _unbroken(text: str) -> str:
    return text.replace(" %", "\N{NO-BREAK SPACE}%")


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"cell": _cell, "unbroken": _unbroken, "kind": lambda block: type(block).__name__}
    return environment


def _plotly() -> str:
    """Read from the package's folder, since importing it is slow."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ResourceError("The report needs the plotly package, which is not installed.")
    return (Path(package.origin).with_name("package_data") / "plotly.min.js").read_text(encoding="utf-8")


def _static(*names: str) -> str:
    return "\n".join((_HERE / "static" / name).read_text(encoding="utf-8") for name in names)


def _policy(scripts: list[str]) -> str:
    """Only these very scripts run, and nothing is fetched or sent."""
    hashes = " ".join(f"'sha256-{b64encode(hashlib.sha256(code.encode()).digest()).decode()}'" for code in scripts)
    return (
        f"default-src 'none'; script-src {hashes}; style-src 'unsafe-inline'; img-src data: blob:; "
        "base-uri 'none'; form-action 'none'"
    )


def render(page: Page) -> str:
    payload, templates = Payload(), _templates()
    widgets = [block for section in page.sections for block in section.blocks if isinstance(block, Widget)]
    for widget in widgets:
        payload.add(widget.data, widget.template)
    body = templates.get_template("body.html").render(page=page, store=payload.add)
    own = _static(*_SCRIPTS, *(name for widget in widgets for name in widget.scripts))
    scripts = [_plotly(), f'(() => {{\n"use strict";\n{own}\n}})();']
    return templates.get_template("page.html").render(
        page=page, body=body, data=payload.json(), scripts=scripts, style=_static(*_STYLES), policy=_policy(scripts)
    )


PAGES: dict[str, Callable[[xr.Dataset], Page]] = {
    "front": front_page,
    "sweep": lambda cube: optimised_page(cube) if "best_for" in cube.dims else sweep_page(cube),
    "sensitivity": sensitivity_page,
    "combinator": combinator_page,
    "simulation": simulation_page,
    "assessment": assessment_page,
    "calibration": calibration_page,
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
