"""Encodings, layouts, headers and numbers in CSV. All data is synthetic."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from explorer.errors import InputError
from explorer.tables import Column, ReadOptions, Source, decode_text, files, find_columns, read_source, read_table

KNOT = 1852 / 3600
VOYAGE = (
    Column("name", "text"),
    Column("duration", "duration"),
    Column("distance", "length"),
    Column("speed", "speed", required=True),
    Column("min_speed", "speed"),
    Column("current", "speed"),
    Column("hotel", "power"),
)
CURVE = (Column("load", "fraction", required=True), Column("sfoc", "sfoc", ("g_kwh",), required=True))
PLAIN = "name,speed_kn,hotel_kw\nout,10.5,1200\nhome,9,400\n"


def read(text, columns=VOYAGE, **options):
    data = text if isinstance(text, bytes) else text.encode()
    return read_table(Source("v.csv", data), columns, ReadOptions("voyage", **options))


def refusal(text, columns=VOYAGE, **options):
    with pytest.raises(InputError) as caught:
        read(text, columns, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", "   "),
        PLAIN.replace("\n", ",,\n"),
        "sep=|\n" + PLAIN.replace(",", "|"),
        "Plan, spring\nName,Test ship\n\n" + PLAIN,
        PLAIN + "Total,19.5,1600\n",
        PLAIN + "\nFigures from the yard\n",
        "name,speed_kn,hotel_kw\nout,10.5,1200\n# a remark\nname,speed_kn,hotel_kw\nhome,9,400\n",
        "Name;Speed [kn];Hotel kW\nout;10,5;1.200\n;;\nhome;9;400",
        "NAME;SPEED (knots);hotel (W)\nout;10,5;1\u00a0200\u00a0000\nhome;9;400 000",
        'name, SpeedKn, hotel_kw\nout, 10.5, "1,200"\nhome, 9, 4e2',
        "name,speed,hotel\n,[kn],MW\nout,10.5,1.2\nhome,9,0.4",
        "name,speed,hotel_kw\nout,10.5 kn,1.2 MW\nhome,9 kn,400",
        "| name | speed_kn | hotel_kw |\n|---|---|---|\n| out | 10.5 | 1200 |\n| home | 9 | 400 |",
    ],
)
def test_every_spelling_of_a_table_gives_the_same_values(text):
    table = read(text)
    assert list(table["name"]) == ["out", "home"]
    assert_allclose(table["speed"], [10.5 * KNOT, 9 * KNOT])
    assert_allclose(table["hotel"], [1.2e6, 4e5])


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((encoding, "Tromsø") for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        ("cp1252", "Læsø"),
        ("cp1252", "LÆSØ"),
        ("cp1252", "São João"),
        ("cp1251", "Мурманск"),
        ("gbk", "上海至重庆"),
        ("gbk", "南京"),
        ("cp932", "横浜から神戸"),
        ("cp949", "부산 출항"),
    ],
)
def test_encodings_are_detected(encoding, name):
    assert read(PLAIN.replace("out", name).encode(encoding))["name"][0] == name


def test_a_guessed_code_page_is_noted_and_can_be_stated():
    data = PLAIN.replace("out", "Łódź").encode("cp1250")
    assert "voyage.encoding" in read(data).notes[0]
    assert read(data, encoding="cp1250")["name"][0] == "Łódź"
    assert "not a known encoding" in refusal(data, encoding="polish")
    assert "line 2" in refusal(data, encoding="utf-8")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_saved_by_notepad_decodes(encoding):
    text = 'name = "Bodø"\r\n'
    assert decode_text(Source("study.toml", text.encode(encoding))) == text


def test_lines_count_titles_blank_rows_and_breaks_inside_cells():
    assert_array_equal(read('Title\n\nname,speed_kn\n"two\nlines",1\n\nlast,2\n').lines, [4, 7])


def test_two_units_of_one_quantity_merge_unless_a_row_fills_both():
    table = read("speed_kmh,distance_km,distance_nm\n1,2,\n1,,3\n1,,")
    assert_allclose(table["distance"], [2000, 5556, np.nan])
    assert table.unit("speed") == ("km/h", 1 / 3.6)
    assert "line 2, column distance_nm" in refusal("speed_kn,distance_km,distance_nm\n1,2,3")


def test_a_mapping_names_the_column_and_its_unit_and_wins():
    table = read("Fart,speed_kn,Remark\n36,1,x", columns=VOYAGE)
    assert table.notes == ("v.csv: columns not used: Fart, Remark.",)
    options = ReadOptions("voyage", {"speed_kmh": "fart"})
    assert_allclose(read_table(Source("v", b"Fart,speed_kn\n36,1"), VOYAGE, options)["speed"], [10])


@pytest.mark.parametrize(
    ("mapping", "message"),
    [({"sped_kn": "Fart"}, "Did you mean voyage.columns.speed_kn?"), ({"speed_kn": "Frat"}, "Did you mean Fart?")],
)
def test_a_wrong_mapping_gets_a_suggestion(mapping, message):
    with pytest.raises(InputError) as caught:
        read_table(Source("v", b"Fart,name\n36,a"), VOYAGE, ReadOptions("voyage", mapping))
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,speed\na,1", 'voyage.columns.speed_kn = "speed"'),
        ("speed_kn,hotle_kw\n1,2", "Did you mean hotel_kw?"),
        ("speed_kn,hotel_hp\n1,2", "metric_hp, british_hp"),
        ("speed_kn,Speed (kn)\n1,2", "both give speed"),
        ("speed_kn,name\nkm/h,\n1,a", 'the unit "km/h"'),
        ("name,hotel_kw\na,1", "there is no speed_kn column"),
        ("speed_kn;hotel_kw\n1;1.200", 'voyage.decimal = ","'),
        ('speed_kn,hotel_kw\n1,"1,200"', 'voyage.decimal = "."'),
        ("speed_kn,hotel_kw\n10,5,400", "line 2 has more cells"),
        ('speed_kn,name\n1,"open\n2,b\n', "line 2: a quote opens"),
        ("speed_kn,hotel_kw\n1,1e999", "not a finite number"),
        ("speed_kn,duration_min\n1,1:30", "h:mm:ss"),
        ("speed_kn,hotel_kw\n", "no rows of data"),
        (" \n", "is empty"),
        (b"\x1f\x8b\x08\x00", "gzip"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(text, message):
    assert message in refusal(text)


@pytest.mark.parametrize(("decimal", "watts"), [(".", 1200), (",", 1_200_000)])
def test_the_decimal_key_settles_an_ambiguous_number(decimal, watts):
    assert read("speed_kn;hotel_kw\n1;1.200", decimal=decimal)["hotel"][0] == watts


def test_unrelated_columns_are_not_taken_for_typos():
    table = read("speed_kn,wind_speed_kn,mean_speed_kn,speed_source,current_dir\n1,2,3,log,4")
    assert "min_speed" not in table
    assert "current" not in table


def test_signs_and_clock_durations():
    table = read("speed_kn,current_m_s,duration_h\n1,(2),1:30\n1,2-,0:00:30\n1,\u22122,90 min")
    assert_allclose(table["current"], -2)
    assert_allclose(table["duration"], [5400, 30, 5400])


def test_bad_cells_are_reported_together_and_capped():
    lines = refusal("speed_kn,hotel_kw\n" + "fast,#REF!\n" * 30).splitlines()
    assert lines[:2] == [
        'v.csv, line 2, column speed_kn: "fast" is not a number.',
        'v.csv, line 2, column hotel_kw: "#REF!" is not a number.',
    ]
    assert lines[20:] == ["v.csv: 40 more cells cannot be read."]


@pytest.mark.parametrize("text", ["load,g_kwh\n0.5,180", "Load %,SFOC [g/kWh]\n50,180", "load,sfoc_g_kwh\n50%,180"])
def test_a_consumption_curve(text):
    table = read(text, CURVE)
    assert_allclose([table["load"][0], table["sfoc"][0]], [0.5, 5e-8])


def test_percentages_without_their_sign_are_refused():
    assert "voyage.columns.load_percent" in refusal("load,g_kwh\n50,180", CURVE)


def test_find_columns_does_not_judge_the_header():
    assert find_columns(Source("v", b"speed,hotle_kw,Name\n"), VOYAGE, ReadOptions("voyage")) == {"speed", "name"}


def test_files_that_cannot_be_read(tmp_path, monkeypatch):
    (tmp_path / "big.csv").write_text(PLAIN)
    assert read_source(tmp_path / "big.csv", "big.csv").data == PLAIN.encode()
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 10)
    for name, message in (("none.csv", "does not exist"), (".", "is a folder"), ("big.csv", "the limit is")):
        with pytest.raises(InputError, match=message):
            read_source(tmp_path / name, name)
