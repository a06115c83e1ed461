"""From the bytes of a text file to its text."""

import codecs
import re
from itertools import islice

import filetype

from explorer.errors import InputError
from explorer.tables.files import Source

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FORMATS = {
    b"PK\x03\x04": "a zip archive or a workbook",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF": "a PDF document",
    b"{\\rtf": "an RTF document",
    b"PAR1": "a Parquet file",
    b"\x89HDF": "an HDF or NetCDF file",
    b"CDF\x01": "a NetCDF file",
    b"CDF\x02": "a NetCDF file",
    b"GRIB\x00": "a GRIB file",
    b"MATLAB 5.0": "a MATLAB file",
    b"ARROW1": "an Arrow file",
    b"\x00\x00\x27\x0a": "a shapefile",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "gb18030", "big5", "cp932", "cp949"]
_SAMPLE_BYTES = 4096
# Python's surrogateescape marks each byte that is not UTF-8; such bytes are mostly pasted in from Windows.
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def decode_text(source: Source, encoding: str | None = None) -> str:
    """The text of a file. A byte-order mark wins over `encoding`, and that over detection."""
    return decode(source, encoding)[0]


def decode(source: Source, encoding: str | None) -> tuple[str, str | None]:
    """The text of a file, and the name of its code page if that had to be guessed."""
    data = source.data
    if what := _other_format(data[:_SAMPLE_BYTES]):
        raise InputError(f"{source.name} is {what}, not a text file. Unpack it, or save it as text.")
    marked = _marked(data)
    known = marked or encoding or _unmarked_utf16(data)
    if known and marked != "utf-8":
        return _decode_as(source, known), None
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", data[:_SAMPLE_BYTES])) > 4 + min(len(data), _SAMPLE_BYTES) // 50:
        raise InputError(f"{source.name} is not a text file.")
    try:
        return data.decode("utf-8-sig"), None
    except UnicodeDecodeError:
        pass
    sample = _non_ascii_lines(data)
    if marked or _is_mostly_utf8(sample):
        return data.decode("utf-8-sig", "surrogateescape").translate(_STRAY_BYTES), "UTF-8 with stray cp1252 bytes"
    code_page = _guess_code_page(sample)
    return data.decode(code_page, "replace"), code_page


def _other_format(start: bytes) -> str | None:
    if what := next((what for signature, what in _FORMATS.items() if start.startswith(signature)), None):
        return what
    # Some signatures are plain letters, such as BM, with which a table may well start.
    if _marked(start) or not re.search(rb"[\x00-\x08]", start) or (kind := filetype.guess(start)) is None:
        return None
    return "a picture" if kind.mime.startswith("image") else f"a .{kind.extension} file ({kind.mime})"


def wide_encoding(start: bytes, encoding: str | None) -> str | None:
    """The encoding of a file that begins with `start`, if its line ends take more than one byte."""
    known = _marked(start) or encoding or _unmarked_utf16(start)
    return known if known and re.match(r"utf[-_]?(16|32)", known, re.I) else None


def _marked(data: bytes) -> str | None:
    return next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)


def _decode_as(source: Source, encoding: str) -> str:
    try:
        return source.data.decode(encoding).removeprefix("\ufeff")
    except LookupError:
        raise InputError(
            f'{source.name}: "{encoding}" is not a known encoding. Usual ones are utf-8, cp1252, cp1251 and gbk.'
        ) from None
    except UnicodeError as error:
        line = source.data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"{source.name}, line {line}: this is not {encoding} text. Save the file as UTF-8.") from None


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:_SAMPLE_BYTES]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) / 8, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _non_ascii_lines(data: bytes) -> bytes:
    """The parts of a file that tell code pages apart, which would otherwise drown in digits."""
    lines = (line for line in data.splitlines() if not line.isascii())
    return b"\n".join(islice(lines, 200))


def _is_mostly_utf8(sample: bytes) -> bool:
    text = sample.decode("utf-8", "surrogateescape")
    stray = len(re.findall("[\udc80-\udcff]", text))
    # Asian code pages form valid UTF-8 by chance, but seldom these letters, and never for long.
    latin = len(re.findall("[\u00c0-\u00ff]", text))
    return latin >= stray or len(re.findall("[^\x00-\x7f]", text)) > 5 * stray


def _guess_code_page(sample: bytes) -> str:
    """Statistical detection needs more than the few names in a table, so the plain cases are settled first."""
    runs = re.findall(rb"[\x80-\xff]+", sample)
    in_latin_words = re.findall(rb"(?<=[A-Za-z]{2})[\xc0-\xff]{1,2}(?![\x80-\xff])|[\xc0-\xff][a-z]{2}", sample)
    if max(map(len, runs)) == 1 and not re.search(rb"[\x81-\x83]", sample):
        return "cp1252"
    if max(map(len, runs)) <= 3 and 2 * len(in_latin_words) >= len(runs):
        return "cp1252"
    if all(re.fullmatch(rb"[\xa8\xc0-\xdf]{0,2}[\xb8\xe0-\xff]*|[\xb0\xb9]", run) for run in runs):
        return "cp1251"
    everyday_characters = {
        "cp932": rb"(?:[\x00-\x7f]|[\x81-\x83\x88-\x98][\x40-\xfc])*",
        "cp949": rb"(?:[\x00-\x7f]|[\xb0-\xc8][\xa1-\xfe])*",
        "gb18030": rb"(?:[\x00-\x7f]|[\xa1-\xa3\xb0-\xd7][\xa1-\xfe])*",
    }
    # A few Chinese characters may all be Hangul too. Many are not, and Chinese has no spaces between words.
    characters = set(re.findall(rb"[\x80-\xff].", sample))
    if len(characters) < 8 and not re.search(rb"[\x80-\xff] [\x80-\xff]", sample):
        del everyday_characters["cp949"]
    for code_page, pattern in everyday_characters.items():
        if re.fullmatch(pattern, sample):
            return code_page

    from charset_normalizer import from_bytes  # slow to import and seldom needed

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
