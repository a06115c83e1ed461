"""Spreadsheets: xlsx, xls, xlsb and ods."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any
from xml.etree import ElementTree
from xml.parsers.expat import ExpatError

import filetype
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from explorer.errors import InputError, suggestion
from explorer.tables.archives import refuse_swelling
from explorer.tables.files import Source
from explorer.tables.grid import HEAD_ROWS, CellGrid, Row, find_header, upright
from explorer.tables.headers import HeaderMatcher
from explorer.tables.request import ReadOptions
from explorer.tables.sheet_sizes import column_number, refuse_large_area, refuse_large_sheets

MAX_UNPACKED_BYTES = 300_000_000
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DOCUMENTS = ("doc", "docx", "odt", "ppt", "pptx", "odp")
_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ElementTree.ParseError, ExpatError)
_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"([^>/]*)>(.*?)</c>', re.S)


@dataclass
class SheetGrid(CellGrid):
    rows: tuple[list[Any], ...] = ()
    is_workbook = True

    def body(self) -> Iterable[Row]:
        return list(enumerate(self.rows, 1))[self.body_index :]


def is_workbook(source: Source) -> bool:
    return source.data.startswith((_ZIP, _OLE))


def open_workbook(source: Source, matcher: HeaderMatcher, options: ReadOptions) -> SheetGrid:
    """The sheet that the study names, or else the only one that has the wanted columns."""
    try:
        _check_size(source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        grids = {}
        cells = 0
        for name in _candidate_sheets(book, source, options):
            sheet = book.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            cells += (last_row + 1) * (last_column + 1)
            refuse_large_area(source.name, cells)
            rows = sheet.to_python(skip_empty_area=False)
            head: list[Row] = list(enumerate(rows[:HEAD_ROWS], 1))
            if head:
                grids[name] = SheetGrid(source.name, head, find_header(head, matcher), rows=tuple(rows))
        if not grids:
            raise InputError(f"{source.name} is empty.")
        name = _choose_sheet(grids, matcher, source, options)
        _restore_failed_formulas(source, name, grids[name].rows)
    except _DAMAGE as error:
        if (kind := filetype.guess(source.data)) and kind.extension in _DOCUMENTS:
            raise InputError(f"{source.name} is a .{kind.extension} document. Save its table as CSV.") from None
        raise InputError(
            f"{source.name} cannot be read as a workbook ({error}). Save it again as xlsx or CSV, without a password."
        ) from None
    if len(book.sheet_names) > 1 and options.sheet is None:
        grids[name].notes.append(f'{source.name}: read the sheet "{name}". {options.key}.sheet picks another.')
    return grids[name]


def _check_size(source: Source) -> None:
    size = len(source.data)
    if source.data.startswith(_ZIP):
        size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(source.data)).infolist())
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{source.name} unpacks to {size / 1e6:,.0f} MB and the limit for a workbook is "
            f"{MAX_UNPACKED_BYTES / 1e6:,.0f} MB. Save the table as CSV."
        )
    refuse_swelling(source.name, source.packed_bytes or len(source.data), size)
    if source.data.startswith(_ZIP):
        refuse_large_sheets(zipfile.ZipFile(io.BytesIO(source.data)), source.name)


def _candidate_sheets(book: CalamineWorkbook, source: Source, options: ReadOptions) -> list[str]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if options.sheet is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    names = [sheet.name for sheet in sheets]
    if named := [name for name in names if name.strip().casefold() == options.sheet.strip().casefold()]:
        return named[:1]
    raise InputError(
        f'{source.name} has no sheet "{options.sheet}" ({options.key}.sheet). {suggestion(options.sheet, names)}'
    )


def _choose_sheet(grids: dict[str, SheetGrid], matcher: HeaderMatcher, source: Source, options: ReadOptions) -> str:
    required = {column.name for column in matcher.columns if column.required}
    found = {name: matcher.names_in(upright(replace(grid, notes=[]), matcher).headers) for name, grid in grids.items()}
    fitting = [name for name in grids if required <= found[name] and len(found[name]) >= min(2, len(matcher.columns))]
    if len(fitting) > 1:
        raise InputError(
            f"{source.name}: the sheets {', '.join(fitting)} could each be the table. "
            f'Choose one, as in {options.key}.sheet = "{fitting[0]}".'
        )
    return fitting[0] if fitting else max(found, key=lambda name: len(found[name]))


def _restore_failed_formulas(source: Source, sheet: str, rows: tuple[list[Any], ...]) -> None:
    """calamine gives #DIV/0! and formulas never calculated as blanks, which would pass for "use the default"."""
    for letters, number, attributes, content in _CELL.findall(_sheet_xml(source, sheet)):
        value = re.search(rb"<v>([^<]+)</v>", content)
        if b't="e"' in attributes:
            text = value[1].decode(errors="replace") if value else "#ERROR"
        elif b"<f" in content and not value and b't="str"' not in attributes:
            text = "a formula with no saved result"
        else:
            continue
        row, column = int(number) - 1, column_number(letters) - 1
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = text


def _sheet_xml(source: Source, sheet: str) -> bytes:
    """The XML of an xlsx sheet if it has formulas or errors, else nothing."""
    if not source.data.startswith(_ZIP):
        return b""
    archive = zipfile.ZipFile(io.BytesIO(source.data))
    try:
        sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        entry = next(entry for entry in sheets if entry.get("name") == sheet)
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        target = next(other.attrib["Target"] for other in links if other.get("Id") == link)
        xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    except (KeyError, StopIteration):
        return b""
    return xml if b't="e"' in xml or re.search(rb"<f[ >/]", xml) else b""
