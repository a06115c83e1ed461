"""How much memory a workbook would take, found before it is loaded.

A sheet is loaded as a full rectangle with a text of its own in each cell. One stray value in a far corner, or one long
text that many cells share, would make gigabytes of a file of a few kilobytes.
"""

import re
import zipfile
from xml.parsers import expat

from explorer.errors import InputError

MOST_CELLS = 20_000_000  # more than the largest workbook that is accepted can fill
_MOST_TEXT_BYTES = 300_000_000
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]{1,9})(\d{1,12})["'][^<>]*(?<!/)>""")
_CELL_START = re.compile(rb"<(?:\w+:)?c[\s/>]")
_CELL_WITHOUT_PLACE = re.compile(rb"<(?:\w+:)?c(?=[\s/>])(?![^<>]*\br=)")
_ROW_START = re.compile(rb"<(?:\w+:)?row[\s/>]")
_ROW_NUMBER = re.compile(rb"""<(?:\w+:)?row\s[^<>]*?\br=["'](\d{1,12})""")
_SHARED_TEXT_INDEX = re.compile(rb"""\bt=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d{1,12})<""")
_SHARED_TEXT_START = re.compile(rb"<(?:\w+:)?si[\s/>]")


def refuse_large_area(name: str, cells: int) -> None:
    if cells > MOST_CELLS:
        raise InputError(
            f"{name} has values spread over {cells:,} cells, and the limit is {MOST_CELLS:,}. "
            "Delete any that lie far from the table, or save it as CSV."
        )


def _refuse_long_text(name: str, size: int) -> None:
    if size > _MOST_TEXT_BYTES:
        raise InputError(f"{name} repeats long texts, {size / 1e6:,.0f} MB in all. Save the table alone as CSV.")


def column_number(letters: bytes) -> int:
    """Return 1 for column A, and 27 for AA."""
    return sum(26**place * (letter - ord("A") + 1) for place, letter in enumerate(reversed(letters.upper())))


def _check_xlsx(archive: zipfile.ZipFile, name: str) -> None:
    members = [member for member in archive.namelist() if member.lower().endswith(".xml")]
    shared = b"".join(archive.read(member) for member in members if "sharedstrings" in member.lower())
    lengths = [len(text) for text in _SHARED_TEXT_START.split(shared)[1:]]
    text_bytes = 0
    for member in members:
        xml = archive.read(member)
        columns, last_row = set(), 0
        for cell in _FILLED_CELL.finditer(xml):
            columns.add(cell[1])
            last_row = max(last_row, int(cell[2]))
        refuse_large_area(name, last_row * max(map(column_number, columns), default=0))
        if _CELL_WITHOUT_PLACE.search(xml):  # such a cell follows the one before it
            rows = _ROW_START.split(xml)[1:]
            height = len(rows) + max(map(int, _ROW_NUMBER.findall(xml)), default=0)
            width = max((len(_CELL_START.findall(row)) for row in rows), default=0)
            refuse_large_area(name, height * (width + max(map(column_number, columns), default=0)))
        indices = map(int, _SHARED_TEXT_INDEX.findall(xml))
        text_bytes += sum(lengths[index] for index in indices if index < len(lengths))
    _refuse_long_text(name, text_bytes)


class _OdsSize:
    """Adds up an ods file, in which one element may stand for any number of equal rows or cells."""

    def __init__(self) -> None:
        self.cells = 0
        self.text_bytes = 0
        self._row = self._column = 0  # the ends of the current row and cell
        self._rows = self._columns = 1  # how often they repeat
        self._height = self._width = 0  # of the filled part of the current sheet

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        def repeats(key: str) -> int:
            text = attributes.get(key, "").strip().lstrip("+")
            return int(text[:20]) if text.isdecimal() else 1

        if tag == "table:table":
            self._row = self._height = self._width = 0
        elif tag == "table:table-row":
            self._rows = repeats("table:number-rows-repeated")
            self._row += self._rows
            self._column = 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._columns = repeats("table:number-columns-repeated")
            self._column += self._columns
            if any(key.startswith("office:") or key == "table:formula" for key in attributes):
                self.cells -= self._height * self._width
                self._height = self._row
                self._width = max(self._width, self._column)
                self.cells += self._height * self._width
                self.text(attributes.get("office:string-value", "") + attributes.get("table:formula", ""))
        elif tag == "text:s":
            self.text_bytes += repeats("text:c") * self._rows * self._columns

    def text(self, text: str) -> None:
        self.text_bytes += len(text.strip()) * self._rows * self._columns


def _check_ods(archive: zipfile.ZipFile, name: str) -> None:
    size, parser = _OdsSize(), expat.ParserCreate()
    parser.StartElementHandler = size.start
    parser.CharacterDataHandler = size.text
    with archive.open("content.xml") as content:
        parser.ParseFile(content)
    refuse_large_area(name, size.cells)
    _refuse_long_text(name, size.text_bytes)


def refuse_large_sheets(archive: zipfile.ZipFile, name: str) -> None:
    """Refuse an xlsx or ods workbook whose sheets would not fit in memory."""
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in archive.infolist()):
        raise zipfile.BadZipFile("it is packed by another method than deflate")  # Python unpacks others unbounded
    if "content.xml" in archive.namelist():
        _check_ods(archive, name)
    else:
        _check_xlsx(archive, name)
