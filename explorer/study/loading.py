"""Find and load a study, and pack it with its tables to store in results and send to workers."""

import base64
import json
import os
import re
import tomllib
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from explorer.errors import InputError, shortened, suggestion
from explorer.schema.limits import check_limits, toml_within_limits
from explorer.schema.paths import Document, is_within
from explorer.study.checks import check_study
from explorer.study.overrides import by_name, is_of_ship, plain, with_overrides, written_out_catalogues
from explorer.study.study import Study, UserMetrics
from explorer.study.user_metrics import checked_metrics
from explorer.tables import Source, decode_text
from explorer.tables.files import Files, opened

STUDY_FILE = "study.toml"
MAX_STUDY_BYTES = 5_000_000


def bundled_studies() -> dict[str, Path]:
    """The studies that come with the program: inside the package in a wheel, beside it in a checkout."""
    packaged = Path(__file__).with_name("bundled")
    folder = packaged if packaged.is_dir() else Path(__file__).parents[2] / "studies"
    return {path.parent.name: path for path in sorted(folder.glob(f"*/{STUDY_FILE}"))}


def find_study(study: str | os.PathLike[str]) -> Path:
    path, bundled = Path(study), bundled_studies()
    try:
        for candidate in (path, path / STUDY_FILE):
            if candidate.is_file():
                return candidate
    except OSError as error:
        raise InputError(f"{shortened(str(study))} cannot be read: {error.strerror}.") from None
    if str(study) in bundled:
        return bundled[str(study)]
    if path.is_dir():
        raise InputError(f"{study} is a folder without a {STUDY_FILE}.")
    raise InputError(f"{study} is not a file, a folder or a bundled study. {suggestion(str(study), bundled)}")


def _hint_for(line: str) -> str:
    """Return advice on a line that is not valid TOML, if it has one of the usual mistakes."""
    if "\\" in line:
        return " Write a Windows path with / or in 'single quotes'."
    if re.search(r"=\s*-?\d+,\d+\s*(#|$)", line):
        return " Write decimals with a point."
    if re.search("[\u2018\u2019\u201c\u201d]", line):
        return " Use straight quotes."
    if "\N{NO-BREAK SPACE}" in line:
        return " Replace its no-break spaces with plain ones."
    return ""


def parse_toml(text: str, label: str) -> Document:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    try:
        document = toml_within_limits(text, label)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"\(at line (\d+), column \d+\)$", str(error))
        line = text.split("\n")[int(place[1]) - 1].strip() if place else ""
        quoted = f": {shortened(line)}" if line else ""
        raise InputError(f"{label} is not valid TOML: {error}{quoted}.{_hint_for(line)}") from None
    check_limits(document, label)
    return plain(document)


def read_toml(path: Path) -> Document:
    with opened(path, str(path)) as file:
        source = Source(str(path), file.read(MAX_STUDY_BYTES + 1))
    if len(source.data) > MAX_STUDY_BYTES:
        raise InputError(
            f"{path} is over {MAX_STUDY_BYTES // 10**6} MB, which is too large for a TOML file of settings."
        )
    return parse_toml(decode_text(source), str(path))


def study_with_overrides(
    document: Document,
    files: Files,
    name: str,
    metrics: UserMetrics | None,
    given: Mapping[str, Any],
    before: Study | None = None,
) -> Study:
    check_limits(document, files.study_label)
    check_limits(given, files.study_label)
    given = plain(given)
    catalogues = written_out_catalogues(document, given, files)
    given = catalogues | {
        path: value for path, value in given.items() if not any(is_within(path, one) for one in catalogues)
    }
    named = {path: by_name(with_overrides(document, catalogues), path, value) for path, value in given.items()}
    # An engine that is chosen by name goes first, so that it does not undo its own derating.
    first = (path for path in given if path in catalogues or named[path] != given[path])
    given = {path: named[path] for path in first} | named
    of_ship = {path: value for path, value in given.items() if is_of_ship(path)}
    written = with_overrides(before.written if before else document, {p: given[p] for p in given if p not in of_ship})
    overrides = (*(before.overrides if before else ()), *of_ship.items())
    return check_study(with_overrides(document, given), files, name, metrics, overrides, written)


def load_study(
    study: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None, *, metrics: UserMetrics | None = None
) -> Study:
    """Load and check a study.

    Args:
        study: A study file, a folder that holds `study.toml`, or the name of a bundled study.
        overrides: Values by dotted path, each in the unit that its key names. Like `--set`, they change the baseline
            and win over variants and variables.
        metrics: Your own metrics by name, as in `make_study`.

    Returns:
        The study, with all its tables read.

    Raises:
        InputError: The study has problems, which the error lists together.

    Example:
        >>> study = explorer.load_study("trawler", {"fuels.mdo.price_per_t": 600})
        >>> study.variants
        ['baseline', 'fixed_pitch', 'two_speed', 'variable_speed']
    """
    path = find_study(study)
    label = f"{path.parent.name}/{STUDY_FILE}" if path in bundled_studies().values() else str(path)
    name = path.resolve().parent.name if path.name == STUDY_FILE else path.stem
    name = os.fsencode(name).decode(errors="replace")  # results store it, and a folder's name can be any bytes
    files = Files(label, path.resolve().parent)
    return study_with_overrides(read_toml(path), files, name, checked_metrics(metrics), overrides or {})


def override(study: Study, overrides: Mapping[str, Any]) -> Study:
    """A copy of `study` with these values set."""
    if not overrides:
        return study
    return study_with_overrides(study.document, study.files, study.name, study.user_metrics, overrides, study)


def pack(study: Study) -> str:
    def encoded(source: Source) -> str:
        return study.files.parsed(source.name, lambda: base64.b64encode(zlib.compress(source.data, 1)).decode())

    files = {name: encoded(source) for name, source in sorted(study.files.sources.items())}
    packed: dict[str, Any] = {"name": study.name, "document": study.document, "files": files}
    packed |= {"metrics": list(study.user_metrics)} if study.user_metrics else {}
    packed |= {"overrides": study.overrides, "written": study.written} if study.overrides else {}
    return json.dumps(packed)


def unpack(text: str, label: str) -> Study:
    """Its user's metrics have names but no code."""
    packed = json.loads(text)
    sources = {name: Source(name, zlib.decompress(base64.b64decode(data))) for name, data in packed["files"].items()}
    metrics, overrides = dict.fromkeys(packed.get("metrics", ())), map(tuple, packed.get("overrides", ()))
    files = Files(label, None, sources)
    return check_study(packed["document"], files, packed["name"], metrics, overrides, packed.get("written"))
