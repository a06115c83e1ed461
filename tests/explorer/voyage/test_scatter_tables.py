"""Scatter tables as people write them."""

import numpy as np
import pytest
from pytest import approx

from explorer import InputError
from explorer.schema.voyage import Weather
from explorer.tables import Source
from explorer.voyage.weather.scatter_table import read_scatter_table


def read(text):
    return read_scatter_table(Source("seas.csv", text.encode()), Weather(scatter="seas.csv"))


@pytest.mark.parametrize(
    "text",
    [
        "Hs/Tp,5,7,9\n0.5,3000,1000,0\n1.5,0,500,500\n",
        "Hs/Tp,4-6,6-8,8-10\n0-1,6,2,0\n1-2,0,1,1\n",
        "Hs/Tp;4 \u2013 6 s;6 to 8 s;8..10 s\n0,0-1,0 m;6;2;-\n1,0-2,0 m;;1;1\n",
        'Hs/Tp,"(4, 6]","(6, 8]","(8, 10]"\n"[0.0, 1.0)",6,2,0\n"[1.0, 2.0)",0,1,1\n',
        "Hs/Tp,<6,6-8,8+\n0<Hs≤1,60%,20%,\n>1,,10%,10%\n",
        "North Sea 1990-2020,,\nHs/Tp,5,7,9,Total\n1.5,0,1,1,2\n0.5,6,2,0,8\nSum,6,3,1,10\n",
        "Tp/Hs,0.5,1.5\n5,6,0\n7,2,1\n9,0,1\n",
        "Hs (cm)/Tp (s),5,7,9\n50,6,2,0\n150,0,1,1\n",
        'Hs/Tp,5,7,9\n0.5,"3,000","1,000",0\n1.5,0,500,500\n',
        "Hs/Tp;5;7;9\n0,5;3.000;1.000;0\n1,5;0;500;500\n",
        "Hs/Tp;5;7;9\n0,5;1,500;0,5;0\n1,5;0;0,25;0,25\n",
    ],
)
def test_spellings_of_one_table(text):
    table = read(text)
    assert (table.heights, table.periods) == (approx([0.5, 1.5]), approx([5, 7, 9]))
    assert table.shares == approx(np.array([[0.6, 0.2, 0], [0, 0.1, 0.1]]))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Hs/Tp,5,7\n1,1e308,1e308\n", "line 2: '1e308' is not a count"),
        ("Hs/Tp,5,7\n1,-1,2\n", "line 2: '-1' is not a count"),
        ("Hs/Tp,5,7\n1e308,1,1\n", "line 2: '1e308' is no wave height or period"),
        ("Hs/Tp,5,8-6\n1,1,1\n", "line 1: '8-6' is no wave height or period"),
        ("Hs/Tp,5,7\n1,1,1,1\n", "line 2: has more cells"),
        ("Hs/Tp,5,7\n1,0,0\n", "not all 0"),
        ("Hs/Tp,0,7\n0.1,1,5\n", "periods above 0"),
        ("Hs/Tp,5,7\n150,1,1\n", "seas of 150 m"),
        ("Hs/Tp,5,700\n1,1,1\n", "seas of 700 s"),
        ("Hs (fathoms)/Tp,5,7\n1,1,1\n", '"fathoms" is no known unit'),
        ("Hs/Tp;5;7\n1;2,734;311\n", "line 2: the comma in 2,734 may mark thousands or decimals"),
        ("Hs/T,5,7\n1,1,1\n", "does not say which period"),
        pytest.param("Hs/Tp,5,7\n1,1," + "1" * 200_000, "line 2: cannot be split", id="a huge cell"),
    ],
)
def test_a_bad_table_is_refused(text, cause):
    with pytest.raises(InputError, match=f"seas.csv.*{cause}"):
        read(text)
