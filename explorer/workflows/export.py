"""Take a design out of a front as a study of its own, or the whole front as a table."""

from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
import tomli_w
import xarray as xr

from evaluators.constants import KNOT
from evaluators.records import Floats
from explorer.errors import InputError
from explorer.metrics import METRICS
from explorer.model.model import Model
from explorer.results.folder import prepare
from explorer.results.front import one_design, reopen, require_front
from explorer.results.spreadsheet import front_csv, front_xlsx
from explorer.results.writing import write_atomically
from explorer.schema.document import in_current_format
from explorer.schema.likes import with_likes
from explorer.schema.options import OPTIONS
from explorer.schema.paths import Document, changes_between, overlay, value_at
from explorer.schema.places import TOP, Place
from explorer.schema.values import FORMAT, TableFile
from explorer.schema.voyage import HOTEL_KEYS
from explorer.study.checks import check_study
from explorer.study.loading import STUDY_FILE
from explorer.study.study import Study
from explorer.tables import Source
from explorer.tables.files import Files
from explorer.voyage.table import write_voyage_table
from explorer.voyage.weather.corridor import SUFFIX
from explorer.workflows.job import Folder

REFERENCE, EXISTING, CORRIDOR = "reference", "existing", f"weather{SUFFIX}"
_FILE_KEYS = ("file", "scatter")


def _gather_files(document: Any, files: Files, gathered: dict[str, Source], key: str = "", place: Place = TOP) -> Any:
    """`document` with every file it names moved beside the study, under a name of its own in `gathered`."""
    if isinstance(document, dict):
        return {name: _gather_files(one, files, gathered, name, place.below(name)) for name, one in document.items()}
    names_a_file = place.may_be_file_name or (key in _FILE_KEYS and place.declarations)
    if not (names_a_file and isinstance(document, str)):
        return document
    data, name = files.source(document, key).data, PureWindowsPath(document).name
    while name == STUDY_FILE or (name in gathered and gathered[name].data != data):
        name = f"other-{name}"
    gathered[name] = Source(name, data)
    return name


def _upgraded(ship: Document) -> Document:
    """Return the ship in the current format. An old default must not hide what a table takes from one it is like."""
    return in_current_format(ship if ship.get("format") == FORMAT else with_likes(ship))


def _other_ships(model: Model, design: Floats) -> tuple[dict[str, Document], Document]:
    """Return the ships that a design is set against, by the names of their variants, and the keys that name them."""
    others = {REFERENCE: _upgraded(model.references.document(design))}
    economics = {"payback_against": REFERENCE}
    if model.builder.layouts(design[None])[0][0].resolved.spec.economics.existing:
        existing = _upgraded(model.existing.document(design))
        is_reference = existing == {key: table for key, table in others[REFERENCE].items() if key != OPTIONS}
        others |= {} if is_reference else {EXISTING: existing}
        economics["existing"] = REFERENCE if is_reference else EXISTING
    return others, {"economics": economics}


def _on_voyage_of(ship: Document, other: Document) -> Document:
    """Return `other` on the voyage of `ship`, with her own hotel load."""
    hotel = {key: value for key, value in other["voyage"].items() if key in HOTEL_KEYS}
    return other | {"voyage": {key: value for key, value in ship["voyage"].items() if key not in HOTEL_KEYS} | hotel}


def design_study(model: Model, design: Floats, name: str) -> Study:
    """The design as the baseline of a new study. The ship its payback is taken against becomes a variant."""
    study, count = model.study, len(model.variables)
    layout = model.builder.layouts(design[None])[0][0]
    ship = _upgraded(model.builder.document(design))
    others, against = _other_ships(model, design)
    route, files = layout.resolved.route, Files(study.label, study.files.folder, study.files.sources)
    if model.legs and layout.has_legs:
        steps = route.steps.copy()
        steps["speed"][[leg.row for leg in model.legs]] = np.asarray(design[count:]) * KNOT
        files.sources["design/voyage.csv"] = Source("voyage.csv", write_voyage_table(route, steps).encode())
        loads = {
            key: value for key, value in ship["voyage"].items() if key not in (*TableFile.model_fields, "conditions")
        }
        ship = ship | {"voyage": {"file": "design/voyage.csv", **loads}}
    gathered: dict[str, Source] = {}
    others = {variant: _on_voyage_of(ship, other) for variant, other in others.items()}
    ship = _gather_files(overlay(ship, against), files, gathered)
    others = {variant: _gather_files(overlay(other, against), files, gathered) for variant, other in others.items()}
    if route.corridor:  # the weather files may be huge, so only the part along the route goes with it
        gathered[CORRIDOR] = Source(CORRIDOR, route.corridor.data)
    for one in (ship, *others.values()):
        if value_at(one, "weather.files"):
            one["weather"] = ship["weather"] | {"files": [CORRIDOR]} if route.corridor else {}
    document: Document = {"format": FORMAT, "name": name, **ship}
    document["variants"] = {variant: changes_between(ship, other) for variant, other in others.items()}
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


def _name_of(front: xr.Dataset, design: int) -> str:
    return f"plant {int(front['plant'].sel(design=design))}" if "plant" in front else f"design {design}"


def study_of_design(front: xr.Dataset, design: int) -> Study:
    """Return one design of a front as a study of its own, to evaluate, sweep or analyse.

    Args:
        front: The result of a search, or a shortlist.
        design: The design's number.

    Returns:
        A study whose baseline is that design. It has the metrics that it had on the front.

    Example:
        >>> front = explorer.explore(explorer.load_study("trawler"), evaluations=200, workers=1)
        >>> study = explorer.study_of_design(front, explorer.pick_design(front))
        >>> explorer.evaluate(study)["feasible"].item()
        True
    """
    require_front(front)
    model, designs = reopen(one_design(front, design))
    return design_study(model, designs[0], f"{model.study.name}, {_name_of(front, design)}")


def export_design(front: xr.Dataset, design: int, folder: Folder, *, force: bool = False) -> Path:
    """Write one design of a front as a study file with its tables.

    Args:
        front: The result of a search, or a shortlist.
        design: The design's number.
        folder: Where to write the files.
        force: Whether to replace files that are there already.

    Returns:
        The path of `study.toml`. Its variant "reference" is the ship that the design's payback is taken against.

    Example:
        >>> front = explorer.explore(explorer.load_study("trawler"), evaluations=200, workers=1)
        >>> file = explorer.export_design(front, explorer.pick_design(front), "chosen")
        >>> explorer.load_study(file).variants
        ['baseline', 'reference']
    """
    study = study_of_design(front, design)
    origin = f"{_name_of(front, design).capitalize()} of a {'shortlist' if 'plant' in front else 'front'}"
    heading = f'{origin}. The variant "reference" is the ship that its payback is taken against.'
    return write_study(study, Path(folder), heading, replace=force)


def export_table(front: xr.Dataset, file: Folder, *, force: bool = False) -> Path:
    """Write a front as a table, with a row for each design.

    Args:
        front: The result of a search, or a shortlist.
        file: The file to write, whose name ends in `.csv` or `.xlsx`.
        force: Whether to replace a file that is there already.

    Returns:
        The file's path.

    Example:
        >>> import pandas as pd
        >>> front = explorer.explore(explorer.load_study("trawler"), evaluations=200, workers=1)
        >>> file = explorer.export_table(front, "front.csv")
        >>> len(pd.read_csv(file)) == front.sizes["design"]
        True
    """
    require_front(front)
    path = Path(file)
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"{path} must end in .csv or .xlsx.")
    prepare(path.parent, [path.name], replace=force)
    write_atomically(path, front_csv(front) if path.suffix.lower() == ".csv" else front_xlsx(front))
    return path
