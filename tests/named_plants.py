"""The plant of a study's single tables, written again with named ones."""

import xarray as xr

from tests.support import changed

_KINDS = {"main_engine": "main_engines", "shaft_machine": "shaft_machines", "battery": "batteries"}


def with_named_tables(document):
    """Return the study with the shaft "port", and with its engine, shaft machine and battery each named "port" too."""
    named = {key: table for key, table in document.items() if key not in (*_KINDS, "propeller", "gearbox")}
    named["shafts"] = {"port": {key: document[key] for key in ("propeller", "gearbox") if key in document}}
    return named | {kind: {"port": document[key]} for key, kind in _KINDS.items() if key in document}


def with_two_sides(document):
    """Return a twin-screw study with a shaft for each side. All that is to starboard is like what is to port."""
    named = with_named_tables(document)
    changes = {"shafts.port.propeller.count": 1, "shafts.starboard.like": "port"}
    for kind in {"main_engines", "shaft_machines"} & named.keys():
        changes |= {f"{kind}.port.shaft": "port", f"{kind}.starboard": {"like": "port", "shaft": "starboard"}}
    return changed(named, changes)


def on_two_buses(document, **tie):
    """Return the study with its group of sets "aux" on a forward bus, and all else on one aft."""
    changes = {"buses.fore.current": "ac", "buses.aft.current": "ac", "ties.main": {"buses": ["fore", "aft"], **tie}}
    changes |= {"gensets.aux.bus": "fore"} | {
        f"{key}.bus": "aft" for key in ("shaft_machine", "battery") if key in document
    }
    return changed(document, changes)


def assert_same_figures(one, other, rtol=0.0):
    """Assert that two results have the same variables with the same values."""
    assert set(one.variables) == set(other.variables)
    for name, values in one.variables.items():
        xr.testing.assert_allclose(values, other.variables[name], rtol=rtol, atol=rtol)
