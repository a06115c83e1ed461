"""Small synthetic studies, and ways to run the command."""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import tomli_w

from explorer.schema.paths import nest, overlay
from explorer.study.checks import check_study
from explorer.tables import Source, write_csv
from explorer.tables.files import Files

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "explorer"]
# The wake took trim with the wrong sign. These are the fixtures' figures that the correction moves, as given by the
# released commit 275148c with that one sign changed in `inflow_at_draught`. They do not come from the present code.
CORRECTED_FOR_TRIM = json.loads((ROOT / "tests/corrected_for_trim.json").read_text())


def claimed_in_readme(pattern):
    """Return the whole numbers that the groups of `pattern` match in the README, however its lines are wrapped."""
    claim = re.search(pattern, " ".join((ROOT / "README.md").read_text(encoding="utf-8").split()))
    assert claim, f"The README no longer says: {pattern}"
    return [int(number) for number in claim.groups()]


def flat_sfoc(g_kwh):
    return {"load": [0.1, 1.0], "g_kwh": [g_kwh, g_kwh]}


# Constant consumption and efficiencies, so that every figure can be worked out by hand.
PLAIN_PLANT = {
    "gearbox": {"efficiency": 0.98},
    "main_engine": {"power_kw": 1000, "sfoc": flat_sfoc(180)},
    "shaft_machine": {"power_kw": 300, "efficiency": 0.95},
    "gensets": {"aux": {"count": 2, "power_kw": 200, "sfoc": flat_sfoc(220)}},
    "fuels": {"mdo": {"price_per_t": 500}},
    "voyage": {"file": "voyage.csv", "trips_per_year": 100},
}


def changed(document, changes):
    for path, value in changes.items():
        document = overlay(document, nest(path, value))
    return document


def voyage_csv(rows):
    headers = list(dict.fromkeys(key for row in rows for key in row))
    return write_csv(headers, ([row.get(key) for key in headers] for row in rows))


def make_study(document, rows, changes=None, files=None):
    texts = {"voyage.csv": rows if isinstance(rows, str) else voyage_csv(rows), **(files or {})}
    sources = {name: Source(name, text.encode()) for name, text in texts.items()}
    document = changed({"voyage": {"file": "voyage.csv"}, **document}, changes or {})
    return check_study(document, Files("study.toml", None, sources), "synthetic")


def write_study(folder, document, rows):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "study.toml").write_text(tomli_w.dumps({"voyage": {"file": "voyage.csv"}, **document}))
    (folder / "voyage.csv").write_text(rows if isinstance(rows, str) else voyage_csv(rows))
    return folder


def bumpy_curve(random, best):
    """Consumption that is neither convex nor monotone."""
    load = np.append(np.sort(random.choice(np.arange(1, 20), random.integers(2, 9), replace=False)) / 20, 1.0)
    g_kwh = best * (1 + 0.25 * (1 - load) ** 2 + random.uniform(0, 0.08, len(load)))
    return {"load": load.tolist(), "g_kwh": g_kwh.tolist()}


def bumpy_map(random):
    speed, torque = np.linspace(0.3, 1, random.integers(3, 9)), np.linspace(0.15, 1, random.integers(3, 9))
    base = 1 + 0.3 * (1 - torque) ** 2 + 0.4 * (speed[:, None] - random.uniform(0.6, 1)) ** 2
    g_kwh = 180 * (base + random.uniform(0, 0.05, base.shape))
    return {"speed": speed.tolist(), "torque": torque.tolist(), "g_kwh": g_kwh.tolist()}


def random_plant(seed, drive, steps=6):
    """A synthetic study. `drive` is "power" (no propeller), "fixed", "two_speed", "fixed_pitch" or "free"."""
    return make_study(*random_tables(seed, drive, steps))


def random_tables(seed, drive, steps=6):
    """Return the document and the rows of `random_plant`."""
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    lines, engines = pick(1, 1, 2), pick(0, 1, 1, 1, 2)
    load = [0.05, 0.2, 0.5, 0.8, 1.0]
    efficiency = {"load": load, "value": (np.array([0.8, 0.9, 0.94, 0.95, 0.95]) + random.uniform(0, 0.03, 5)).tolist()}
    speed = "variable" if drive in ("fixed_pitch", "free") else "fixed"
    document = {
        "gearbox": {"speeds": 1 + (drive == "two_speed"), "ratio": 4.5, "second_ratio": 6.5, "efficiency": 0.975},
        "main_engine": {
            "count": engines,
            "power_kw": random.uniform(1200, 2600) / max(engines, 1),
            "rated_rpm": 900,
            "idle_rpm": random.uniform(280, 500),
            "speed": speed,
            "min_load": pick(0.0, 0.0, 0.2),
            "max_load": pick(1.0, 0.9),
            **pick({"sfoc_g_kwh": 185}, {"sfoc": bumpy_curve(random, 180)}, {"sfoc": bumpy_map(random)}),
        },
        "shaft_machine": {
            "power_kw": random.uniform(300, 1200) if engines else 2000,
            "modes": pick(["pti", "pto"], ["pti", "pto"], ["pti"], ["pto"]) if engines else ["pti"],
            "efficiency": pick(0.94, efficiency),
            "converter_efficiency": 0.97,
            "min_load": pick(0.0, 0.0, 0.1),
            "rated_rpm": 900,
            "speed": speed,
            **pick(
                {}, {}, {}, {"pto_min_speed": 0.6, "pto_max_speed": 0.9}, {"gear_ratio": 6.0, "gear_efficiency": 0.97}
            ),
        },
        "gensets": {
            f"group{index}": {
                "count": pick(1, 1, 2),
                "power_kw": random.uniform(250, 900) * (1 if engines else 2),
                "min_load": pick(0.0, 0.15, 0.3),
                "fuel": pick("mdo", "lng"),
                "sfoc": bumpy_curve(random, 195),
            }
            for index in range(pick(1, 2, 2, 3))
        },
        "operation": {
            "genset_sharing": pick("optimal", "optimal", "equal"),
            "spinning_reserve": pick(0.0, 0.0, 0.15),
            "min_running_gensets": pick(0, 0, 0, 1),
        },
        "fuels": {"mdo": {"price_per_t": 600}, "lng": {"price_per_t": random.uniform(450, 750)}},
        "hull": {"model": "power_law", "coefficient": 3000 * lines, "wake_fraction": 0.2, "thrust_deduction": 0.15},
        "propeller": {
            "model": "wageningen_b",
            "count": lines,
            "pitch": "fixed" if drive == "fixed_pitch" else "controllable",
            "blades": pick(3, 4, 5),
            "area_ratio": random.uniform(0.5, 0.8),
            "diameter_m": random.uniform(2.8, 3.4),
            "pitch_ratio": 0.8,
            "immersion_m": 3,
            **pick({}, {"max_cavitation": 0.05}),
            **pick({}, {"trailing_drag": 0.08}),
        },
    }
    rows = [
        {
            "duration_h": 1,
            "hotel_kw": pick(0, 1, 1, 1, 1) * random.uniform(60, 900),
            "gensets_out": pick(0, 0, 0, 1),
            **(
                {"propulsion_kw": lines * random.uniform(0, 2200)}
                if drive == "power"
                else {"speed_kn": random.uniform(0.5, 13), "tow_force_n": pick(0, 0, 1) * random.uniform(0, 9e4)}
            ),
        }
        for _ in range(steps)
    ]
    return document, rows


def run_command(*arguments, **options):
    """In a process of its own."""
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, check=False, **options)
