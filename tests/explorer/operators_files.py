"""A ship for trying operators' files on. All the files in these tests are synthetic."""

BULK_CARRIER = {
    "format": 1,
    "hull": {"model": "holtrop", "length_m": 180, "beam_m": 30, "draught_m": 10, "block_coefficient": 0.8},
    "propeller": {"model": "efficiency", "efficiency": 0.68},
    "main_engine": {"power_kw": 8000, "sfoc_g_kwh": 175},
    "gensets": {"aux": {"count": 3, "power_kw": 600, "sfoc_g_kwh": 210}},
    "voyage": {"file": "voyage.csv", "hotel_kw": 400},
}
AT_SEA = "name,duration_h,speed_kn\nsea,100,12\n"
