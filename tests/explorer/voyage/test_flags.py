"""The columns of a voyage that say yes or no."""

import pytest

from explorer import InputError
from tests.support import PLAIN_PLANT, make_study


def shore_flags(*cells):
    rows = "".join(f"2;300;{cell}\n" for cell in cells)
    return make_study(PLAIN_PLANT, f"duration_h;propulsion_kw;shore\n{rows}").baseline.route.steps["shore"].tolist()


@pytest.mark.parametrize("decimals", ["", ".0", ",0", ".00", ",00"])
def test_a_flag_may_have_the_decimals_that_a_spreadsheet_adds(decimals):
    assert shore_flags(f"1{decimals}", f"0{decimals}") == [True, False]


@pytest.mark.parametrize("cell", ["0,5", "10", "1,000"])
def test_another_number_is_no_flag(cell):
    with pytest.raises(InputError, match="shore must be 1 or 0"):
        shore_flags(cell)
