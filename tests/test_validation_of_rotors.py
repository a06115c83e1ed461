"""What docs/validation.md says of rotors in service."""

from validation.rotors import MEAN_GLOBAL_WIND_M_S, SHIPS, saving

PELICAN, TR_LADY, ESTRADEN = SHIPS


def test_ships_in_worldwide_trade_save_within_a_third_of_what_is_published():
    for ship in (PELICAN, TR_LADY):
        assert abs(saving(ship).share / ship.published_saving - 1) < 1 / 3


def test_the_ro_ro_ships_saving_needs_better_winds_than_the_global_ones():
    in_beam_wind = saving(ESTRADEN, beam_wind_m_s=MEAN_GLOBAL_WIND_M_S)
    assert saving(ESTRADEN).share < 2 / 3 * ESTRADEN.published_saving < in_beam_wind.share
