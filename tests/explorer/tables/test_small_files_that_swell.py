"""Files of a few kilobytes that would take gigabytes to read."""

import gzip
import io
import json
import zipfile

import openpyxl
import pytest

from explorer import InputError
from explorer.tables import Column, ReadOptions, Source, as_table, read_chunks, read_table
from explorer.tables.archives import zstd

COLUMNS = (Column("speed", "speed"), Column("distance", "length"))
OPTIONS = ReadOptions("voyage")
TABLE = b"distance_nm,speed_kn\n100,12\n"


def read(data):
    return read_table(as_table(Source("table", data)), COLUMNS, OPTIONS)


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return packed.getvalue()


def workbook(cells):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for place, value in ({"A1": "distance_nm", "B1": "speed_kn", "A2": 100, "B2": 12} | cells).items():
        book.active[place] = value
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize("filler", [b"\n", b"1,1\n"])
@pytest.mark.parametrize("pack", [gzip.compress, zstd.compress, lambda data: zipped({"table.csv": data})])
def test_an_archive_that_swells_is_refused(tmp_path, pack, filler):
    (path := tmp_path / "table").write_bytes(pack(TABLE + filler * (7_000_000 // len(filler))))
    with pytest.raises(InputError, match="over 100 times its size"):
        read(path.read_bytes())
    with pytest.raises(InputError, match="over 100 times its size"):
        list(read_chunks(path, COLUMNS, OPTIONS))


def test_an_archive_in_an_archive_is_measured_against_the_outer_one():
    inner = gzip.compress(TABLE) + gzip.compress(b"1,1\n" * 200) * 9000
    with pytest.raises(InputError, match="over 100 times its size"):
        read(gzip.compress(inner))


def test_millions_of_empty_lines_are_refused_but_a_spreadsheets_million_is_not():
    assert len(read(TABLE + b"\n" * 1_000_000)) == 1
    with pytest.raises(InputError, match="millions of lines"):
        read(TABLE + b"\n" * 5_000_000)


def test_a_value_in_the_far_corner_of_a_sheet_is_refused():
    assert len(read(workbook({"Z500": " "}))) == 1
    with pytest.raises(InputError, match="spread over 17,179,869,184 cells"):
        read(workbook({"XFD1048576": 1}))


def test_a_long_text_that_many_cells_share_is_refused():
    cells = "".join(f'<row><c r="A{row}" t="s"><v>0</v></c></row>' for row in range(1, 1000))
    members = {
        "xl/workbook.xml": "",
        "xl/sharedStrings.xml": f"<sst><si><t>{'a' * 1_000_000}</t></si></sst>",
        "xl/worksheets/sheet1.xml": cells,
    }
    with pytest.raises(InputError, match="repeats long texts"):
        read(zipped(members))


def test_repeated_rows_and_cells_of_an_ods_file_are_counted():
    content = (
        '<table:table><table:table-row table:number-rows-repeated="9000">'
        '<table:table-cell table:number-columns-repeated="9000" office:value="1"/></table:table-row></table:table>'
    )
    with pytest.raises(InputError, match="spread over 81,000,000 cells"):
        read(zipped({"mimetype": "", "content.xml": content}))


def test_records_that_share_no_keys_are_refused():
    with pytest.raises(InputError, match="3,000 different keys"):
        read(json.dumps([{f"key {at}": 1} for at in range(3000)]).encode())


def test_a_header_that_repeats_one_name_is_refused_in_one_sentence():
    with pytest.raises(InputError, match="5,000 headers name the same few columns"):
        read(b",".join([b"speed_kn"] * 5000) + b"\n1\n")


@pytest.mark.parametrize(("width", "cause"), [(5000, "over far shorter rows"), (30_000, "the limit is 16,384")])
def test_a_very_wide_header_is_refused(width, cause):
    with pytest.raises(InputError, match=cause):
        read(b"distance_nm,speed_kn" + b"," * width + b"\n1,1" * 5000)


def test_cells_that_state_no_place_are_counted():
    sheet = f'<row>{"<c/>" * 9000}<c><v>1</v></c></row><row r="900000"><c><v>1</v></c></row>'
    with pytest.raises(InputError, match="spread over"):
        read(zipped({"xl/workbook.xml": "", "xl/worksheets/sheet1.xml": sheet}))
