"""Which ship a file is about, and her particulars."""

import re
from collections import Counter
from math import ceil

import numpy as np

from explorer.errors import InputError
from explorer.voyage.tracks.track import Particulars, Reports

_MAX_LISTED = 20
_SAMPLE_ROWS = 5000
_MAX_AIS_DRAUGHT = 25.5
_LIGHTEST, _DEEPEST = 0.3, 0.7  # a believable draught: over the deepest one, and over the beam
_REPEATS = 3
_NO_TEXT = ("", "0", "unknown", "undefined", "not available", "null", "n/a")
_PARTICULARS = ("mmsi", "name", "ship_name", "ship_type", "length", "beam")
_ANTENNA_OFFSETS = ("to_bow", "to_stern", "to_port", "to_starboard")
# ITU-R M.1371 ship types, and the groups of NOAA's files before 2018.
_TYPES = {
    "fishing": (30, 1001, 1002),
    "tug": (31, 32, 52, 1023, 1025),
    "dredger": (33,),
    "military": (35, 1021),
    "sailing": (36,),
    "pleasure craft": (37, 1019),
    "high-speed craft": range(40, 50),
    "pilot": (50,),
    "passenger": (*range(60, 70), 1012, 1013, 1014, 1015),
    "cargo": (*range(70, 80), 1003, 1004, 1016),
    "tanker": (*range(80, 90), 1017, 1024),
}


def _distinct(names: np.ndarray) -> list[str]:
    return sorted({name.casefold(): name for name in sorted(set(names) - {""})}.values())


def choose_ship(reports: Reports, mmsi: int | None) -> None:
    """Keep the rows of one ship, or list the ships and ask for one."""
    key = f"{reports.key}.mmsi"
    if "mmsi" not in reports or np.isnan(reports["mmsi"]).all():
        if mmsi is not None:
            raise InputError(f"{reports.name} has no MMSI column, so {key} cannot pick a ship. Remove the key.")
        if "ship_name" in reports and len(names := _distinct(reports["ship_name"])) > 1:
            raise InputError(
                f"{reports.name} holds several ships ({', '.join(names[:_MAX_LISTED])}) and no MMSI column. "
                "Save one ship's rows to a file of their own."
            )
        return
    reports.drop(np.isnan(reports["mmsi"]), "with no MMSI")
    ships, counts = np.unique(reports["mmsi"], return_counts=True)
    if mmsi is None and len(ships) > 1:
        opening = f"{reports.name} holds {len(ships):,} ships. Choose one, as in {key} = {ships[counts.argmax()]:.0f}:"
        raise InputError(_listing(opening, reports, ships, counts))
    if mmsi is not None and mmsi not in ships:
        raise InputError(_listing(f"{reports.name} has no ship with {key} = {mmsi}. It holds:", reports, ships, counts))
    if len(ships) > 1:
        reports.select(reports["mmsi"] == mmsi)
        reports.note(f"took MMSI {mmsi}, one of {len(ships):,} ships.")


def _clean_draughts(reports: Reports, beam: float | None) -> None:
    """The crew type the draught in, and AIS sends it only now and then. So each report holds until the next."""
    usual = _size(reports, "draught")
    if usual is None:
        del reports.columns["draught"]
        return
    draught = reports["draught"].copy()
    if usual > min(_MAX_AIS_DRAUGHT, beam or np.inf):
        reports.note(f"a draught of {usual:g} is taken as tenths of a metre.")
        draught, usual = draught / 10, usual / 10
    believed = (draught > 0) & (draught <= max(usual, min(_DEEPEST * (beam or np.inf), _MAX_AIS_DRAUGHT - 0.05)))
    repeats = min(_REPEATS, ceil(believed.sum() / 5))  # a draught that is far the deepest has to be reported again
    deepest = -np.partition(-draught[believed], repeats - 1)[repeats - 1]
    believed &= (draught >= _LIGHTEST * deepest) & (draught <= 1.15 * deepest)
    if (is_slip := (draught > 0) & ~believed).any():
        reports.note(f"the draught in {reports.describe(is_slip)} cannot be this ship's, and counts as not available.")
    latest = np.maximum.accumulate(np.where(believed, np.arange(len(draught)), believed.argmax()))
    reports.columns["draught"] = draught[latest]


def take_particulars(reports: Reports, *, keep_draught: bool) -> Particulars:
    """The values reported most often. Their columns leave `reports`, which has no more use for them."""
    rows = slice(None)
    beam = _size(reports, "beam") or _span(reports, "to_port", "to_starboard")
    if "draught" in reports and "mmsi" in reports:
        _clean_draughts(reports, beam)
    draught = _size(reports, "draught")
    mmsi = _size(reports, "mmsi")
    ship = Particulars(
        mmsi=int(mmsi) if mmsi else None,
        name=_name(reports, rows),
        type=_type(_text(reports, "ship_type", rows)),
        length=_size(reports, "length") or _span(reports, "to_bow", "to_stern"),
        beam=beam,
        draught=draught,
        deepest_draught=draught and float(np.nanmax(reports["draught"])),
    )
    for column in (*_PARTICULARS, *_ANTENNA_OFFSETS, *([] if keep_draught else ["draught"])):
        reports.columns.pop(column, None)
    return ship


def _listing(opening: str, reports: Reports, ships: np.ndarray, counts: np.ndarray) -> str:
    lines = [opening]
    for index in np.argsort(-counts, kind="stable")[:_MAX_LISTED]:
        rows = reports["mmsi"] == ships[index]
        facts = (_name(reports, rows), _type(_text(reports, "ship_type", rows)), f"rows: {counts[index]:,}")
        lines.append(f"  {ships[index]:.0f}  {', '.join(filter(None, facts))}")
    if len(ships) > _MAX_LISTED:
        lines.append(f"  and {len(ships) - _MAX_LISTED:,} more with no more rows than these")
    return "\n".join(lines)


def _name(reports: Reports, rows: np.ndarray | slice) -> str | None:
    name = _text(reports, "ship_name", rows) or _text(reports, "name", rows) or ""
    return name.rstrip("@ ") or None  # AIS pads text with @


def _text(reports: Reports, column: str, rows: np.ndarray | slice) -> str | None:
    if column not in reports:
        return None
    texts = reports[column][rows]
    # A sample will do, unless only a few rows carry the ship's static data.
    for sample in (texts[:: 1 + len(texts) // _SAMPLE_ROWS], texts):
        for text, _ in Counter(sample.tolist()).most_common():
            if text.casefold() not in _NO_TEXT:
                return text
    return None


def _type(text: str | None) -> str | None:
    if text is None:
        return None
    digits = re.sub(r"[., ']", "", re.sub(r"[.,]00?$", "", text))  # a spreadsheet makes 70.0 or 1,004 of a code
    if not digits.isdecimal():
        return text.casefold()
    code = int(digits)
    return next((name for name, codes in _TYPES.items() if code in codes), "other") if code else None


def _size(reports: Reports, column: str) -> float | None:
    """AIS sends 0 for a size that is not known."""
    if column not in reports:
        return None
    known = reports[column][reports[column] > 0]
    values, counts = np.unique(known[:: 1 + len(known) // _SAMPLE_ROWS], return_counts=True)
    return float(values[counts.argmax()]) if len(values) else None


def _span(reports: Reports, one_side: str, other_side: str) -> float | None:
    return (_size(reports, one_side) or 0) + (_size(reports, other_side) or 0) or None
