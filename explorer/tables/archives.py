"""A table packed with gzip, zip or zstd. The limit on size applies to what it unpacks to."""

import gzip
import io
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any, BinaryIO

from explorer.errors import InputError
from explorer.tables import files
from explorer.tables.files import Source

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_GZIP, _ZIP, _ZSTD = b"\x1f\x8b", b"PK\x03\x04", b"\x28\xb5\x2f\xfd"
_IN_WORKBOOKS = ("[Content_Types].xml", "mimetype", "xl/workbook.xml")
_COMPANIONS = (".txt", ".md", ".pdf", ".xml", ".html", "")  # the notes that come with a download
_BLOCK_BYTES = 1 << 20
# Real tables pack to between a third and a fortieth. A small file that unpacks to far more would fill the memory.
_HIGHEST_RATIO, _HARMLESS_BYTES = 100, 5_000_000


def refuse_swelling(name: str, packed_bytes: int, unpacked_bytes: int) -> None:
    """Refuse an archive or a workbook that unpacks to far more than any table of its size does."""
    if unpacked_bytes > max(_HARMLESS_BYTES, _HIGHEST_RATIO * packed_bytes):
        raise InputError(
            f"{name} unpacks to over {_HIGHEST_RATIO} times its size, so it is mostly blank or repeated. "
            "If it is a table all the same, save it as plain CSV."
        )


def _too_large(name: str) -> InputError:
    limit = f"{files.MAX_FILE_BYTES / 1e6:,.0f} MB"
    return InputError(f"{name} unpacks to more than the limit of {limit}. Export one ship or a shorter period.")


def _member(archive: zipfile.ZipFile, name: str) -> zipfile.ZipInfo:
    members = [one for one in archive.infolist() if not (one.is_dir() or "/." in f"/{one.filename}")]
    tables = [one for one in members if PurePosixPath(one.filename).suffix.lower() not in _COMPANIONS] or members
    tables = [
        one for one in tables if one.filename.lower().endswith((".kml", ".rtz"))
    ] or tables  # beside their pictures
    if len(tables) != 1:
        listed = ", ".join(one.filename for one in tables[:10]) or "no file"
        raise InputError(f"{name} must hold one table, but holds {listed}. Unpack it, and name the file to read.")
    if tables[0].flag_bits & 1:
        raise InputError(f"{name} has a password. Unpack it first.")
    if tables[0].file_size > files.MAX_FILE_BYTES:
        raise _too_large(name)
    if tables[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # Python unpacks others unbounded
        raise InputError(f"{name} is packed by another method than deflate. Unpack it first.")
    return tables[0]


def _opener(file: BinaryIO, name: str) -> Callable[[], Any] | None:
    start = file.read(4)
    file.seek(0)
    if start.startswith(_GZIP):
        return lambda: gzip.GzipFile(fileobj=file)
    if start == _ZSTD:
        return lambda: zstd.ZstdFile(file)
    if start == _ZIP and not set(_IN_WORKBOOKS) & set((archive := zipfile.ZipFile(file)).namelist()):
        return lambda: archive.open(_member(archive, name))
    return None


@contextmanager
def unpacked(file: BinaryIO, name: str, packed_bytes: int = 0) -> Iterator[BinaryIO]:
    """What `file` unpacks to, or itself. It is measured first without being kept, since a stated size may lie.

    Give `packed_bytes`, the size of the user's file, to refuse a table that swells beyond belief.
    """
    try:
        if opener := _opener(file, name):
            with opener() as stream:
                while stream.read(_BLOCK_BYTES):
                    if stream.tell() > files.MAX_FILE_BYTES:
                        raise _too_large(name)
                    if packed_bytes:
                        refuse_swelling(name, packed_bytes, stream.tell())
    except (EOFError, gzip.BadGzipFile, zipfile.BadZipFile, zlib.error, zstd.ZstdError, NotImplementedError) as error:
        file.seek(0)
        what = {_GZIP: "a gzip archive", _ZIP[:2]: "a workbook or a zip archive"}.get(file.read(2), "a zstd archive")
        raise InputError(f"{name} cannot be read as {what}: it is damaged or incomplete ({error}).") from None
    file.seek(0)
    if opener is None:
        yield file
    else:
        with opener() as stream:
            yield stream


def unpack(source: Source) -> Source:
    packed, size = io.BytesIO(source.data), source.packed_bytes or len(source.data)
    with unpacked(packed, source.name, size) as file:
        return source if file is packed else Source(source.name, file.read(), packed_bytes=size)
