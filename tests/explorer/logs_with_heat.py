"""The known ship with a boiler or a heater, and her log, worked out with no code of the product."""

from dataclasses import replace

import numpy as np

import explorer
from tests.support import changed
from validation.calibration import UNWORN
from validation.known_ship import GENSET_G_KWH, STUDY, VOYAGE

SEA_HEAT_KW, PORT_HEAT_KW, RECOVERY, EFFICIENCY, MDO_MJ_KG = 500, 600, 0.05, 0.8, 42.7
TRUTH = replace(UNWORN, days=90, step_h=6, outliers=0.0, fouling_per_year=0.0)
PLAIN_LOG = TRUTH.log(1)
AT_SEA = PLAIN_LOG["speed_kn"] > 0
PLAIN_SHIP = STUDY | {"format": 3}
_DEMAND = {"voyage.heat_kw": SEA_HEAT_KW, "voyage.berth_heat_kw": PORT_HEAT_KW, "main_engine.heat_recovery": RECOVERY}
WITH_BOILER = changed(PLAIN_SHIP, _DEMAND | {"boiler": {"power_kw": 1000, "efficiency": EFFICIENCY}})
WITH_HEATER = changed(PLAIN_SHIP, _DEMAND | {"electric_heater": {"power_kw": 1000, "efficiency": 2.0}})
CONDITIONS = ["time", "speed_kn", "draught_m", "shaft_power_kw"]
ENGINES, GENSETS, BOILER, TOTAL = "engine_fuel_kg_h", "genset_fuel_kg_h", "Boiler (kg/h)", "fuel_kg_h"
# Each way in which a log may have the fuel
METERS = {
    "total": [TOTAL],
    "total and engines": [TOTAL, ENGINES],
    "total and gensets": [TOTAL, GENSETS],
    "total and both": [TOTAL, ENGINES, GENSETS],
    "total and boiler": [TOTAL, BOILER],
    "each": [ENGINES, GENSETS, BOILER],
    "all but the boiler": [ENGINES, GENSETS],
}


def study(document, changes=None, voyage=VOYAGE):
    return explorer.make_study(changed(document, changes or {}), {"voyage.csv": voyage})


def lacking_kw(heat_factor=1.0):
    demand = heat_factor * np.where(AT_SEA, SEA_HEAT_KW, PORT_HEAT_KW)
    return np.maximum(demand - RECOVERY * PLAIN_LOG["shaft_power_kw"], 0.0)


def boiler_log(meters, heat_factor=1.0):
    log = PLAIN_LOG.assign(**{BOILER: 3.6 * lacking_kw(heat_factor) / (EFFICIENCY * MDO_MJ_KG)})
    log[TOTAL] = log[[ENGINES, GENSETS, BOILER]].sum(axis=1)
    return log[CONDITIONS + meters]


def heater_log():
    input_kw = lacking_kw() / 2.0
    return PLAIN_LOG[[*CONDITIONS, ENGINES]].assign(
        genset_power_kw=PLAIN_LOG["hotel_kw"] + input_kw,
        genset_fuel_kg_h=PLAIN_LOG[GENSETS] + input_kw * GENSET_G_KWH / 1000,
    )
