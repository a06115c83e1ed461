"""Seeded synthetic studies of every arrangement of shafts, buses and failures, for the mixed-integer audit.

Sizes and loads are drawn so that most steps are feasible, and limits often bind.
"""

from itertools import pairwise

import numpy as np

from tests.support import bumpy_curve, bumpy_map

KINDS = ["fixed", "free", "scheduled"]  # shaft speeds that are set or free, and voyages with batteries or start costs
NEWTONS_PER_KW = 0.9  # of the hull's coefficient: with it the top speed of the steps takes most of the drives' power


class _Plant:
    def __init__(self, seed, kind):
        self.random = np.random.default_rng([seed, KINDS.index(kind)])
        self.kind = kind
        self.buses = [f"bus{number}" for number in range(self.pick(1, 1, 2, 2, 2, 3, 4))]
        self.has_hull = kind == "free" or self.chance(0.6)
        self.document = {
            "format": 3,
            "fuels": {"mdo": {"price_per_t": 600}, "lng": {"price_per_t": self.between(450, 750)}},
        }
        self.drive_kw = self.motor_kw = self.thruster_kw = 0.0
        self.has_combinator = kind == "fixed" and self.has_hull and self.chance(0.15)
        self.has_fuel_cells = False

    def pick(self, *options):
        return options[self.random.integers(len(options))]

    def chance(self, probability):
        return bool(self.random.random() < probability)

    def maybe(self, probability, **keys):
        return keys if self.chance(probability) else {}

    def between(self, low, high):
        return float(self.random.uniform(low, high))

    def add(self, table, name, keys):
        self.document.setdefault(table, {})[name] = keys

    def add_shafts(self):
        shafts = self.pick(1, 1, 2, 2, 2, 3, 4) if self.kind == "fixed" else self.pick(1, 1, 2, 2, 3)
        for number in range(shafts):
            self.add_shaft(f"shaft{number}", is_first=number == 0, among=shafts)
        if self.has_hull:
            self.document["hull"] = {
                "model": "power_law",
                "coefficient": NEWTONS_PER_KW * self.drive_kw,
                "wake_fraction": 0.2,
                "thrust_deduction": 0.15,
            }

    def add_shaft(self, name, is_first, among):
        lines = self.pick(1, 1, 1, 2, 2, 3) if among < 3 else self.pick(1, 1, 1, 2)
        is_free = (self.kind == "free" or self.has_combinator) and (is_first or self.chance(0.4))
        is_free = is_free or (self.kind == "scheduled" and self.has_hull and is_first and self.chance(0.15))
        pitch = "controllable" if is_free else self.pick("fixed", "controllable")
        speed = "variable" if is_free or (pitch == "fixed" and self.has_hull) else "fixed"
        power = self.between(1400, 2400)
        propeller = {"model": "efficiency", "efficiency": 0.6}
        if self.has_hull:
            propeller = {
                "model": "wageningen_b",
                "pitch": pitch,
                "blades": 4,
                "area_ratio": self.between(0.55, 0.8),
                "diameter_m": self.between(2.7, 3.0),
                "immersion_m": 3,
                **({"pitch_ratio": 0.85} if pitch == "fixed" else {}),
                **self.maybe(0.15, max_cavitation=0.1),
                **self.maybe(0.35 * (lines + among > 2), trailing_drag=self.between(0.01, 0.08)),
            }
        gearbox = {"ratio": 4.5, "efficiency": self.between(0.96, 0.99)}
        gearbox |= self.maybe(0.2 * self.has_hull, speeds=2, second_ratio=6.0)
        shaft = {"count": lines, "propeller": propeller, "gearbox": gearbox}
        shaft |= self.maybe(0.25 * (lines + among > 2), may_stop=True)
        shaft |= self.maybe(0.3 * (is_first and among > 1), share=self.between(0.8, 1.1) / among)
        self.add("shafts", name, shaft)

        groups = self.pick(0, 1, 1, 2) if among < 4 else self.pick(0, 1, 1)
        for number, share in enumerate([[], [1.0], [0.65, 0.35]][groups]):
            self.add_engines(f"{name}_engine{number}", name, share * power, speed, pitch)
        machines = self.pick(0, 1, 1, 2, 3) if groups else self.pick(1, 1, 2)
        machines = min(machines, 2) if among > 2 else machines
        for number in range(machines):
            rating = self.between(250, 800) if groups else power / machines
            self.add_machine(f"{name}_machine{number}", name, rating, speed, has_engines=groups > 0)
        self.drive_kw += lines * power
        self.motor_kw += lines * power * (groups == 0)

    def add_engines(self, name, shaft, power, speed, pitch):
        count = self.pick(1, 1, 1, 2)
        curve = self.pick(
            {"sfoc_g_kwh": 185}, {"sfoc": bumpy_curve(self.random, 180)}, {"sfoc": bumpy_map(self.random)}
        )
        engines = {
            "shaft": shaft,
            "count": count,
            "power_kw": power / count,
            "rated_rpm": 900,
            "idle_rpm": self.between(280, 520),
            "speed": speed,
            "type": self.pick("thesis", "high_speed", "high_speed", "medium_speed"),
            "min_load": self.pick(0.0, 0.0, 0.15),
            "margin": self.pick(0.0, 0.1),
            **self.maybe(0.2, maintenance_per_h=self.between(2, 20)),
            **self.maybe(0.1, power_limit_kw=0.85 * power / count),
            **self.maybe(0.3 * (self.has_hull and pitch == "controllable" and speed == "variable"), clutch="slips"),
        }
        self.add("main_engines", name, engines | curve)

    def add_machine(self, name, shaft, rating, speed, has_engines):
        efficiencies = np.array([0.8, 0.9, 0.94, 0.95, 0.95]) + self.random.uniform(0, 0.03, 5)
        curve = {"load": [0.05, 0.2, 0.5, 0.8, 1.0], "value": efficiencies.tolist()}
        modes = self.pick(["pti", "pto"], ["pti", "pto"], ["pti"], ["pto"]) if has_engines else ["pti"]
        machine = {
            "shaft": shaft,
            "bus": self.pick(*self.buses),
            "power_kw": rating,
            "modes": modes,
            "efficiency": self.pick(self.between(0.92, 0.97), curve),
            "converter_efficiency": 0.97,
            "min_load": self.pick(0.0, 0.0, 0.1),
            "rated_rpm": 900,
            "speed": speed,
            **self.maybe(0.2, constant_power_speed=0.7),
            **self.maybe(0.25 * (has_engines and "pti" in modes), alone=True),
            **self.maybe(0.2 * ("pto" in modes and speed == "variable"), pto_min_speed=0.6, pto_max_speed=0.9),
            **self.maybe(0.15 * (has_engines and self.has_hull), gear_ratio=4.4, gear_efficiency=0.97),
        }
        self.add("shaft_machines", name, machine)

    def add_buses(self):
        for bus in self.buses:
            self.add("buses", bus, self.maybe(0.3 * (bus != self.buses[-1]), hotel_share=self.between(0.1, 0.3)))
        pairs = list(pairwise(self.buses))
        if len(self.buses) > 2 and self.chance(0.4):
            pairs.append((self.buses[-1], self.buses[0]))  # a ring
        if pairs and self.chance(0.1):
            pairs.append(pairs[0])  # two side by side
        for number, pair in enumerate(pairs):
            tie = {
                "buses": list(pair),
                **self.maybe(0.45, efficiency=self.between(0.94, 0.99)),
                **self.maybe(0.35, power_kw=self.between(100, 900)),
                **self.maybe(0.15, stays_closed=True),
            }
            if self.chance(0.92):
                self.add("ties", f"tie{number}", tie)
        for number, bus in enumerate(self.buses if self.chance(0.4) else []):
            thrusters = {"bus": bus, "count": self.pick(1, 2), "power_kw": self.between(150, 400)}
            self.add("thrusters", f"tunnel{number}", thrusters | self.maybe(0.5, efficiency=self.between(0.88, 0.96)))
            self.thruster_kw += thrusters["count"] * thrusters["power_kw"]

    def add_gensets(self):
        each_bus = (1500 + 1.2 * self.motor_kw + self.thruster_kw) / len(self.buses) ** 0.7
        few = self.kind == "scheduled" or len(self.buses) > 2
        machines = self.document.get("shaft_machines", {}).values()
        with_generators = {machine["bus"] for machine in machines if "pto" in machine["modes"]}
        needs_no_sets = with_generators == set(self.buses) and self.chance(0.25)
        ties = self.document.get("ties", {}).values()
        tied = {tie["buses"][1] for tie in ties if tie["buses"][0] == self.buses[0] and "stays_closed" in tie}
        self.document["gensets"] = {}
        for bus in self.buses:
            groups = self.pick(1, 1, 2) if few else self.pick(1, 2, 2, 3)
            if needs_no_sets or (bus in tied and self.chance(0.6)):
                continue
            for number in range(groups):
                count = self.pick(1, 2) if few or groups > 1 else self.pick(2, 3, 4)
                sets = {
                    "bus": bus,
                    "count": count,
                    "power_kw": each_bus / groups / count * self.between(0.7, 1.3),
                    "min_load": self.pick(0.0, 0.0, 0.1, 0.25),
                    "max_load": self.pick(1.0, 1.0, 0.9),
                    "fuel": self.pick("mdo", "lng"),
                    **self.pick({"sfoc_g_kwh": self.between(190, 215)}, {"sfoc": bumpy_curve(self.random, 195)}),
                    **self.maybe(0.2, maintenance_per_h=self.between(1, 10)),
                }
                if self.chance(0.1):
                    sets["kind"], self.has_fuel_cells = "fuel_cell", True
                self.add("gensets", f"{bus}_sets{number}", sets)
        if self.chance(0.3):
            shore = {"power_kw": self.between(200, 900), "price_per_kwh": self.between(0.05, 0.2)}
            self.document["shore"] = shore | {"bus": self.pick(*self.buses)}

    def add_batteries(self):
        in_common = {
            **self.maybe(0.4, initial_soc=self.between(0.3, 0.9)),
            **self.maybe(0.3, end_of_life_capacity=0.8),
            **self.maybe(0.3, endurance_h=0.5),
            **self.maybe(0.2, conditions_at="full_charge"),
            **self.maybe(0.4 * ("shore" in self.document), recharge="after_voyage"),
            **self.maybe(0.2, max_step_h=0.35),
            **self.maybe(0.3, cycle_life=8000),
        }
        if "cycle_life" in in_common:
            self.document["costs"] = {"battery_per_kwh": 150}
        for number in range(self.pick(1, 1, 2, 2, 3)):
            power = self.between(200, 700)
            battery = {
                "bus": self.pick(*self.buses),
                "capacity_kwh": power * self.between(0.6, 2),
                "power_kw": power,
                "efficiency": self.between(0.92, 0.98),
                **self.maybe(0.25, max_c_rate=self.between(0.5, 1.5)),
                **self.maybe(0.2, charge_power_kw=0.6 * power),
            }
            self.add("batteries", f"pack{number}", battery | in_common)

    def losses_to_survive(self):
        return ["any_source", "any_bus"] if len(self.buses) > 1 else ["any_source"]

    def add_operation(self):
        self.document["operation"] = {
            **self.maybe(0.3, genset_sharing="equal"),
            **self.maybe(0.3, spinning_reserve=self.between(0.05, 0.3)),
            **self.maybe(0.2, min_running_gensets=min(self.pick(1, 1, 2), len(self.document["gensets"]))),
            **self.maybe(self.has_combinator, combinator={"speed": [0.35, 0.7, 1], "pitch_ratio": [0.4, 0.8, 1]}),
            **self.maybe(0.15 * ("ties" in self.document), ties="open"),
            **self.maybe(0.15 * (self.kind != "scheduled"), survive=self.pick(*self.losses_to_survive())),
        }
        if self.kind == "scheduled":
            is_small = len(self.buses) + len(self.document["shafts"]) <= 5  # or starts have too many states
            has_batteries = not is_small or self.chance(0.8)
            if has_batteries:
                self.add_batteries()
            if not has_batteries or self.chance(0.3 * is_small):
                self.document["operation"]["start_cost"] = self.between(1, 15)

    def propulsion(self, effort):
        """Return the columns that ask for about the share `effort` of what the shafts can do."""
        if not self.has_hull or self.chance(0.1):
            return {"propulsion_kw": 0.8 * effort * self.drive_kw}
        return {"speed_kn": 14 * effort ** (1 / 3), **self.maybe(0.2, tow_force_n=self.between(0, 10) * self.drive_kw)}

    def step(self, is_condition):
        # One step that is not feasible spoils a whole schedule, so those ask for less.
        is_gentle = self.kind == "scheduled" and not is_condition
        often = 0.5 if is_gentle else 1.0
        hotel = self.between(150, 900) if is_gentle or self.chance(0.85) else self.between(0, 150)  # below least loads
        row = {"duration_h": self.pick(0.2, 0.25, 0.4, 0.7), "hotel_kw": hotel}
        if self.chance(0.12):
            row["state"] = "berth"
        else:
            is_clean = (self.has_fuel_cells or "batteries" in self.document) and self.chance(0.15 * often)
            most = 0.05 if is_clean else 0.55 if is_gentle or is_condition else 0.9
            row |= self.propulsion(self.between(0.02, most) * self.chance(0.95))
            row |= self.maybe(is_clean, zero_emission=1, hotel_kw=hotel / 4) | self.maybe(0.1, state="manoeuvring")
            row |= self.maybe(0.15 * ("main_engines" in self.document), min_running_engines=self.pick(1, 1, 1, 2))
        row |= self.maybe(0.5 * (self.thruster_kw > 0), thruster_kw=self.between(0, 0.6) * self.thruster_kw)
        row |= self.maybe(0.2 * often, load_std_kw=self.between(0.05, 0.4) * hotel)
        row |= self.maybe(0.25 * often, survive=self.pick("nothing", *self.losses_to_survive()))
        row |= self.maybe(0.2 * often * ("ties" in self.document), ties=self.pick("open", "open", "closed"))
        row |= self.maybe(0.1, spinning_reserve=self.between(0, 0.4))
        row |= self.maybe(0.05, min_running_gensets=min(self.pick(0, 1), len(self.document["gensets"])))
        row |= self.maybe(0.2 * ("shore" in self.document), shore=1)
        outs = ["gensets_out", "engines_out", *["buses_out"] * (len(self.buses) > 1)]
        if is_condition:
            row["duration_h"] = 0
            row |= self.maybe(0.3 * ("batteries" in self.document), endurance_h=self.between(0.1, 0.6))
        if self.chance(0.8 if is_condition else 0.12 * often):
            row[self.pick(*outs)] = 1
            row |= self.maybe(0.15, **{self.pick(*outs[:2]): self.pick(1, 2)})
        return row


def random_arrangement(seed, kind):
    """Return a study's document and its voyage's rows, for `make_study` or `write_study`."""
    plant = _Plant(seed, kind)
    plant.add_shafts()
    plant.add_buses()
    plant.add_gensets()
    plant.add_operation()
    in_service = {"fixed": 5, "free": 2, "scheduled": 4}[kind]
    rows = [plant.step(is_condition=False) for _ in range(in_service)]
    return plant.document, [*rows, plant.step(is_condition=True)]


def _recovery(plant):
    loads = np.sort(plant.random.choice(np.arange(2, 21), plant.pick(2, 3, 5), replace=False)) / 20
    curve = {"load": loads.tolist(), "value": plant.random.uniform(0, 0.6, len(loads)).tolist()}
    return plant.pick(0.0, plant.between(0.03, 0.6), plant.between(0.03, 0.6), curve)


def with_heat(seed, document, rows, is_plain=False):
    """Give a study recovery, sources of heat and a demand near what its engines can meet.

    With `is_plain`, all sets recover alike and the boiler is large, so that the walk is sure to take each step.
    """
    plant = _Plant(seed + 10_000, "fixed")
    engines = [*document.get("main_engines", {}).values(), *filter(None, [document.get("main_engine")])]
    for engine in engines:
        engine["heat_recovery"] = _recovery(plant)
    of_all_sets = plant.pick(0.0, plant.between(0.1, 0.6), plant.between(0.1, 0.6))
    for group in document.get("gensets", {}).values():
        group["heat_recovery"] = of_all_sets if is_plain else _recovery(plant)
    if is_plain or plant.chance(0.75):
        power = 5000 if is_plain else plant.pick(3000, plant.between(100, 900))
        document["boiler"] = {"power_kw": power, "efficiency": plant.between(0.3, 0.9), "fuel": "mdo"}
    if plant.chance(0.5):
        heater = {"power_kw": plant.between(200, 1500), "efficiency": plant.pick(0.99, plant.between(2, 5))}
        document["electric_heater"] = heater | plant.maybe(
            "buses" in document, bus=plant.pick(*document.get("buses", [""]))
        )
    document["format"] = 3
    for row in rows:
        row["heat_kw"] = plant.between(20, 150 if row.get("zero_emission") else 900) * plant.chance(0.95)
    return document, rows
