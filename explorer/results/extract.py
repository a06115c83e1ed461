"""One design of a front as a study of its own."""

from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
import tomli_w

from evaluators.constants import KNOT
from evaluators.records import Floats
from explorer.metrics import METRICS
from explorer.model.model import Model
from explorer.results.folder import prepare
from explorer.results.storage import write_atomically
from explorer.schema.paths import CURVES, Document, changes_between, overlay
from explorer.schema.values import FORMAT, TableFile
from explorer.schema.voyage import HOTEL_KEYS
from explorer.study.checks import check_study
from explorer.study.loading import STUDY_FILE
from explorer.study.study import Study, in_current_format
from explorer.tables import Source
from explorer.tables.files import Files
from explorer.voyage.table import write_voyage_table

REFERENCE = "reference"
_FILE_KEYS = ("file", "conditions", *CURVES)


def _gather_files(document: Any, files: Files, gathered: dict[str, Source], key: str = "") -> Any:
    """`document` with every file it names moved beside the study, under a name of its own in `gathered`."""
    if isinstance(document, dict):
        return document if key == "columns" else {k: _gather_files(v, files, gathered, k) for k, v in document.items()}
    if not (key in _FILE_KEYS and isinstance(document, str)):
        return document
    data, name = files.source(document, key).data, PureWindowsPath(document).name
    while name == STUDY_FILE or (name in gathered and gathered[name].data != data):
        name = f"other-{name}"
    gathered[name] = Source(name, data)
    return name


def design_study(model: Model, design: Floats, name: str) -> Study:
    """The design as the baseline of a new study. The ship its payback is taken against becomes a variant."""
    study, count = model.study, len(model.variables)
    layout = model.builder.layouts(design[None])[0][0]
    ship, reference = (
        in_current_format(builder.document(design), study.settings.format)
        for builder in (model.builder, model.references)
    )
    route, files = layout.resolved.route, Files(study.label, study.files.folder, study.files.sources)
    if model.legs and layout.has_legs:
        steps = route.steps.copy()
        steps["speed"][[leg.row for leg in model.legs]] = np.asarray(design[count:]) * KNOT
        files.sources["design/voyage.csv"] = Source("voyage.csv", write_voyage_table(route, steps).encode())
        loads = {
            key: value for key, value in ship["voyage"].items() if key not in (*TableFile.model_fields, "conditions")
        }
        ship = ship | {"voyage": {"file": "design/voyage.csv", **loads}}
    hotel = {key: value for key, value in reference["voyage"].items() if key in HOTEL_KEYS}
    voyage = {key: value for key, value in ship["voyage"].items() if key not in HOTEL_KEYS} | hotel
    against = {"economics": {"payback_against": REFERENCE}}
    gathered: dict[str, Source] = {}
    ship, reference = (
        _gather_files(overlay(document, against), files, gathered)
        for document in (ship, reference | {"voyage": voyage})
    )
    document: Document = {"format": FORMAT, "name": name, **ship}
    document["variants"] = {REFERENCE: changes_between(ship, reference)}
    if constraints := [name for name in study.settings.constraints if name in METRICS]:  # a file holds no code
        document["constraints"] = {name: study.document["constraints"][name] for name in constraints}
    return check_study(document, Files(STUDY_FILE, None, gathered), name)


def write_study(study: Study, folder: Path, heading: str, *, replace: bool) -> Path:
    """Write a study from `design_study` with its tables."""
    prepare(folder, [STUDY_FILE, *study.files.sources], replace=replace)
    for name, source in study.files.sources.items():
        write_atomically(folder / name, source.data)
    write_atomically(folder / STUDY_FILE, f"# {heading}\n{tomli_w.dumps(study.document)}")
    return folder / STUDY_FILE
