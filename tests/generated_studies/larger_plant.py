"""Turn a ship into a larger plant: buses, ties and thrusters, and named shafts, engines, machines and batteries.

The ship's single tables get the name "main", and the variants and variables follow them there.
"""

from tests.generated_studies.machinery import ENGINE_RPM

MAIN = "main"
PORT, STARBOARD, DC_LINK = "port", "starboard", "dc_link"
THRUSTER_KW = 150.0


def choose_size_of_plant(study, dealer):
    """Decide it early, since the voyage of a larger plant has columns of its own."""
    # Ships with a battery have their own deck, so that some of them are sure to be among the larger.
    kind = "with a battery" if "battery" in study.document else "without a battery"
    study.has_larger_plant = dealer.one_in(3, f"larger plant {kind}")


def _move_variables(ship, old, new):
    """Let the variables at the path `old`, and below it, vary the same at `new`."""
    ship["variables"] = {
        new + path.removeprefix(old) if path.split(".")[0] == old else path: variable
        for path, variable in ship["variables"].items()
    }


def _name_table(ship, single, named):
    """Move a single table, such as [main_engine], to [main_engines.main], and return the tables of that kind."""
    ship[named] = {MAIN: ship.pop(single)}
    _move_variables(ship, single, f"{named}.{MAIN}")
    return ship[named]


def _add_buses(ship, dealer):
    tie = dealer.some("tie", efficiency=0.99, power_kw=2500.0, mass_t=0.5, price=2e4)
    buses = ship["buses"] = {PORT: dealer.some("bus", hotel_share=0.4), STARBOARD: {}}
    ties = ship["ties"] = {MAIN: {"buses": [PORT, STARBOARD]} | tie}
    converter = {"buses": [PORT, DC_LINK], "efficiency": 0.97, "power_kw": 600.0, "stays_closed": True}
    match dealer.one_of("buses", "two", "a DC link to port", "a ring"):
        case "a DC link to port":
            buses[DC_LINK] = {"current": "dc", "hotel_share": 0.0}  # or to lose the port bus would black it out
            ties["converter"] = converter
        case "a ring":
            buses |= {STARBOARD: {"like": PORT}, DC_LINK: {"current": "dc"}}
            ties |= {"converter": converter, "second_converter": {"like": "converter", "buses": [DC_LINK, STARBOARD]}}
    if "power_kw" in tie:
        ship["variables"][f"ties.{MAIN}.power_kw"] = {"min": 1500, "max": 2500, "step": 500}
    ship["costs"]["tie_per_kw"] = 10.0


def _spread_over_buses(ship):
    """Put all electric machines to port, and as many gensets again to starboard."""
    variants = ship.get("variants", {}).values()
    singles = [one.get(key) for one in (ship, *variants) for key in ("shaft_machine", "battery", "shore")]
    for table in filter(None, (*singles, *ship["gensets"].values())):
        table["bus"] = PORT
    ship["gensets"][STARBOARD] = {"like": "aux", "bus": STARBOARD}


def _add_thrusters(ship, dealer):
    thruster = {"bus": PORT, "power_kw": THRUSTER_KW} | dealer.some("thruster", efficiency=0.9, price=5e4, mass_t=2.0)
    ship["thrusters"] = {"bow": thruster | dealer.some("thruster", count=2), "stern": {"like": "bow", "bus": STARBOARD}}
    ship["variables"] |= dealer.some("thruster varies", **{"thrusters.bow.count": {"min": 1, "max": 2}})
    ship["costs"]["thruster_per_kw"] = 275.0


def _add_second_battery(ship, dealer):
    batteries = _name_table(ship, "battery", "batteries")
    bus = DC_LINK if DC_LINK in ship["buses"] else STARBOARD
    batteries["second"] = {"like": MAIN, "bus": bus} | dealer.some("second battery", capacity_kwh=400.0)
    ship["variants"]["no_battery"] = {"batteries": False}


def _name_the_shaft(ship):
    shaft = {key: ship.pop(key) for key in ("propeller", "gearbox") if key in ship}
    ship["shafts"] = {MAIN: shaft | {"count": shaft["propeller"].pop("count")}}
    _move_variables(ship, "propeller", f"shafts.{MAIN}.propeller")
    for single, named in (("main_engine", "main_engines"), ("shaft_machine", "shaft_machines")):
        if single in ship:
            _name_table(ship, single, named)[MAIN]["shaft"] = MAIN


def _add_unlike_machines(ship, dealer):
    """Add a smaller engine where there is a gear to take it, and a second shaft machine."""
    engines, machines = ship.get("main_engines"), ship.get("shaft_machines")
    if engines and "gearbox" in ship["shafts"][MAIN]:
        engines["son"] = {"like": MAIN, "count": 1, "power_kw": 900.0}
        ship["variables"]["main_engines.son.power_kw"] = {"min": 700, "max": 1100, "step": 200}
    if machines and dealer.one_in(2, "second shaft machine"):
        machines["second"] = {"like": MAIN, "bus": STARBOARD}


def _split_twin_lines(ship):
    """Give the second line a shaft of its own, with all that is on the first."""
    ship["shafts"][MAIN]["count"] = 1
    ship["shafts"]["twin"] = {"like": MAIN}
    for kind, own in (("main_engines", {}), ("shaft_machines", {"bus": STARBOARD})):
        for name in list(ship.get(kind, {})):
            ship[kind][f"twin_{name}"] = {"like": name, "shaft": "twin"} | own


def _add_wing_azimuths(ship, dealer):
    propeller = {"model": "efficiency", "efficiency": 0.55}
    if ship["shafts"][MAIN]["propeller"]["model"] != "efficiency":
        propeller = {"model": "ka", "diameter_m": 1.8, "pitch_ratio": 1.1}
    ship["shafts"]["wing"] = {"count": 2, "propeller": propeller, "gearbox": {"ratio": 3.0}}
    ship["shafts"]["wing"] |= dealer.one_of("wing", {"share": 0.2}, {"may_stop": True})
    motor = {"power_kw": 350.0, "rated_rpm": ENGINE_RPM, "modes": ["pti"], "efficiency": 0.95}
    ship.setdefault("shaft_machines", {})["wing"] = motor | {"shaft": "wing", "bus": STARBOARD}


def _add_shafts(ship, dealer):
    _name_the_shaft(ship)
    if "start_cost" not in ship["operation"]:  # every line-up is then solved apart, which would take minutes
        _add_unlike_machines(ship, dealer)
    if ship["shafts"][MAIN]["count"] == 2:
        _split_twin_lines(ship)
    elif not dealer.one_in(3, "no wing shafts"):
        _add_wing_azimuths(ship, dealer)
    if "mechanical" in ship.get("variants", {}):
        ship["variants"]["mechanical"] = {
            "shaft_machines": {name: False for name in ship["shaft_machines"] if name != "wing"}
        }


def add_larger_plant(study, dealer):
    if not study.has_larger_plant:
        return
    ship = study.document
    _add_buses(ship, dealer)
    _spread_over_buses(ship)
    _add_thrusters(ship, dealer)
    if "main_engine" in ship and "shaft_machine" in ship:
        ship["shaft_machine"] |= dealer.some("shaft machine", alone=True)
    if "battery" in ship and dealer.one_in(2, "two batteries"):
        _add_second_battery(ship, dealer)
    if not dealer.one_in(8, "the shaft keeps its single tables"):
        _add_shafts(ship, dealer)
    survive = dealer.one_of("operation.survive", "nothing", "any_source", "any_bus")
    ship["operation"] |= {"survive": survive} | dealer.some("operation", ties="open")
