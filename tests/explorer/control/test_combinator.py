"""The surface against a dense grid search, written in plain NumPy and without the product's kernels."""

import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval2d
from scipy.interpolate import RegularGridInterpolator

import explorer
from evaluators.machinery import typical_map
from evaluators.propeller.series import THRUST_SERIES, TORQUE_SERIES, wageningen_b
from explorer.study.loading import override
from explorer.tables import write_csv
from tests.support import make_study

KNOT, DENSITY = 1852 / 3600, 1025.0


def straight_kt(j, p):
    return 0.42 * (p - j)


def straight_kq(j, p):
    return 0.003 + 0.07 * (p - j) + 0.004 * p


def tabulated_ferry(changes):
    """Curves that are straight in J and pitch, so that the table holds them exactly."""
    rows = [(p, j, straight_kt(j, p), straight_kq(j, p)) for p in (0.6, 0.9, 1.2) for j in np.linspace(0, p, 5)]
    ferry = explorer.load_study("cpp_ferry").ship_document()
    ferry = ferry | {"propeller": ferry["propeller"] | {"model": "table", "file": "curves.csv"}}
    files = {"curves.csv": write_csv(["pitch_ratio", "j", "kt", "kq"], rows)}
    return make_study(ferry, [{"duration_h": 1, "speed_kn": 12}], changes, files)


class Reference:
    def __init__(self, study):
        spec = study.baseline.spec
        self.propeller, self.engine, self.gearbox = spec.propeller, spec.main_engine, spec.gearbox
        self.rotative, self.slope_rule = spec.hull.rotative_efficiency, study.settings.combinator.efficiency_slope
        self.rated = self.engine.rated_rpm / 60 / self.gearbox.ratio
        self.idle = self.engine.idle_rpm / self.engine.rated_rpm
        self.kt, self.data_kq, self.edge, self.full = straight_kt, straight_kq, 0.6, 1.2
        if self.propeller.model == "wageningen_b":
            self.kt, self.data_kq = self.series(THRUST_SERIES), self.series(TORQUE_SERIES)
            self.edge, self.full = 0.5, self.propeller.max_pitch_ratio
        torque, flow = typical_map.TORQUE, typical_map.RELATIVE_SFOC * typical_map.TORQUE * typical_map.SPEED[:, None]
        self.flow = RegularGridInterpolator((typical_map.SPEED, torque), flow, bounds_error=False, fill_value=None)

    def series(self, table):
        terms = np.einsum(
            "stuv,u,v", table[0], self.propeller.area_ratio ** np.r_[:3], self.propeller.blades ** np.r_[:3]
        )
        return lambda j, p: polyval2d(*np.broadcast_arrays(j, p), terms)

    def kq(self, j, p):
        def disc(kt):
            return kt * (j + np.sqrt(j**2 + 8 * np.abs(kt) / np.pi))

        idle = self.propeller.zero_thrust_kq
        low = idle + (self.data_kq(j, self.edge) - idle) * disc(self.kt(j, p)) / disc(self.kt(j, self.edge))
        return np.where(p < self.edge, low, self.data_kq(j, p))

    def at(self, advance, n, p):
        """Thrust, fuel in kg/h, and the excess over each limit."""
        blades, engine, d = self.propeller, self.engine, self.propeller.diameter_m
        j, share = advance / (n * d), n / self.rated
        thrust = (1 - blades.hub_loss) * self.kt(j, p) * DENSITY * n**2 * d**4
        kilowatts = 2e-3 * np.pi * self.kq(j, p) * DENSITY * n**3 * d**5 / self.rotative / self.gearbox.efficiency
        load = kilowatts / engine.count / engine.power_kw
        can_give = np.interp(share, engine.limit.speed, engine.limit.power) if engine.limit else share
        fuel = self.flow((share, load / share)) * engine.sfoc_g_kwh * engine.power_kw * engine.count * blades.count
        pressure = 0.5 * DENSITY * (advance**2 + (0.7 * np.pi * n * d) ** 2)
        sigma = (99_047 + DENSITY * 9.81 * blades.immersion_m) / pressure
        tau = thrust / (pressure * blades.area_ratio * np.pi * d**2 / 4 * (1.067 - 0.229 * p))
        below, above = (x * self.kt(x, p) / (2 * np.pi * self.kq(x, p)) for x in (j - 0.002, j + 0.002))
        excess = {
            "full pitch": p - self.full,
            "rated speed": share - 1,
            "idle speed": self.idle - share,
            "engine load": load - np.minimum(engine.max_load * can_give, 1.1 * share),
            "minimum load": engine.min_load * can_give - load,
            "cavitation": tau - (0.715 * sigma**0.184 - 0.437),
            "efficiency slope": (below - above) / 0.004 if self.slope_rule else np.full_like(j, -1.0),
        }
        return thrust, fuel / 1000, excess

    def least_fuel(self, thrusts, advance):
        """Over 3,000 speeds, each with the pitch that gives the thrust."""
        n, d = np.linspace(self.idle, 1, 3000)[:, None] * self.rated, self.propeller.diameter_m
        j, pitches = advance / (n * d), np.linspace(0, self.full, 120)
        curves = (1 - self.propeller.hub_loss) * self.kt(j, pitches) * DENSITY * n**2 * d**4
        p = np.array([np.interp(thrusts, curve, pitches, np.nan, np.nan) for curve in curves])
        _, fuel, excess = self.at(advance, n + 0 * p, np.where(j < 1.6, p, np.nan))
        allowed = np.all([values <= 1e-12 for values in excess.values()], axis=0)
        return np.where(allowed, fuel, np.inf).min(axis=0)


COARSE = {"combinator.grid_steps": 10}
TWIN = {"propeller.count": 2, "main_engine.count": 2, "main_engine.power_kw": 50, "hull.rotative_efficiency": 1.03}
NARROW = {"main_engine.min_load": 0.3, "main_engine.limit": {"speed": [0.3, 0.7, 1.0], "power": [0.1, 0.5, 1.0]}}
STUDIES = {
    "ferry": lambda: explorer.load_study("cpp_ferry", COARSE),
    "no slope rule": lambda: explorer.load_study("cpp_ferry", COARSE | TWIN | {"combinator.efficiency_slope": False}),
    "limit curve": lambda: explorer.load_study("cpp_ferry", COARSE | NARROW | {"gearbox.ratio": 4.2}),
    "trawler": lambda: explorer.load_study("trawler", COARSE),
    "table": lambda: tabulated_ferry(COARSE),
}


@pytest.fixture(scope="module", params=STUDIES)
def solved(request):
    study = STUDIES[request.param]()
    return explorer.combinator(study), Reference(study)


def test_it_is_within_a_thousandth_of_a_dense_grid_at_every_point(solved):
    surface, reference = solved
    thrusts = surface["thrust_n"].values
    dense = np.column_stack([reference.least_fuel(thrusts, kn * KNOT) for kn in surface["advance_speed_kn"].values])
    assert np.isfinite(dense).mean() > 0.3
    assert surface["fuel_kg_h"].fillna(np.inf).values == pytest.approx(dense, rel=1e-3)


def test_it_gives_the_thrust_breaks_no_limit_and_names_the_one_that_binds(solved):
    surface, reference = solved
    rows = surface[["propeller_rpm", "pitch_ratio", "fuel_kg_h", "limit"]].to_dataframe().dropna().reset_index()
    point = rows["advance_speed_kn"] * KNOT, rows["propeller_rpm"] / 60, rows["pitch_ratio"]
    thrust, fuel, excess = reference.at(*(column.to_numpy() for column in point))
    assert thrust == pytest.approx(rows["thrust_n"].to_numpy(), rel=1e-6)
    assert fuel == pytest.approx(rows["fuel_kg_h"].to_numpy(), rel=1e-6)
    assert rows["limit"].nunique() > 2
    for name, values in excess.items():
        assert values.max() < 1e-6, name
        # The slope jumps where the low-pitch extension starts, so it can bind there without being zero.
        binds = (rows["limit"] == name) & (abs(rows["pitch_ratio"] - reference.edge) > 1e-4)
        assert (values[binds] > -1e-4).all(), name


def test_it_never_burns_more_than_a_fixed_curve_that_keeps_the_limits():
    surface = explorer.combinator(explorer.load_study("cpp_ferry"))
    ratio = (surface["fuel_kg_h"] / surface["fixed_curve_fuel_kg_h"]).values[surface["fixed_curve_limit"] == "none"]
    assert len(ratio) > 500 and ratio.max() <= 1 + 1e-9 and ratio.min() < 0.95


@pytest.mark.parametrize(
    ("variant", "name"),
    [
        ("optimal_combinator", "fuel_kg_h"),
        ("baseline", "fixed_curve_fuel_kg_h"),
        ("constant_speed", "fixed_curve_fuel_kg_h"),
    ],
)
def test_its_fuel_is_that_of_evaluate(variant, name):
    study = explorer.load_study("cpp_ferry")
    step = explorer.evaluate(study, variant).isel(step=1)
    corner = {"max_thrust_n": step["thrust_n"].item(), "max_advance_speed_kn": 0.9 * step["speed_kn"].item()}
    surface = explorer.combinator(override(study, {"combinator": corner | {"grid_steps": 2}}), variant=variant)
    assert surface[name][-1, -1].item() == pytest.approx(step["fuel_kg_h"].item(), rel=1e-4)


def test_the_stored_polynomials_reproduce_the_models_within_their_stated_residuals():
    surface = explorer.combinator(explorer.load_study("cpp_ferry", COARSE))
    j, p = np.array([0.1, 0.45, 0.7, 1.1]), np.array([0.55, 0.8, 1.0, 1.35])
    kt, kq = wageningen_b(j, p, 0.55, 4)
    assert polyval2d(j, p, surface["kt_terms"].values) == pytest.approx(0.985 * kt, abs=1e-4)
    assert polyval2d(j, p, surface["kq_terms"].values) == pytest.approx(kq, abs=2e-5)
    largest = surface["fit_max_residual"].to_series()
    assert largest["kt"] < 0.004 and largest["kq"] < 0.004  # the paper's own bound
    at_rated = 100 * 0.220 * 1.029
    assert polyval2d(1.0, 1.0, surface["fuel_terms"].values) == pytest.approx(at_rated, rel=largest["fuel"])
    assert surface["fit_rms_residual"].sel(fit="fuel") < 0.03


def test_the_efficiency_shown_is_thrust_power_over_delivered_power():
    study = explorer.load_study("cpp_ferry", {"combinator.grid_steps": 6})
    surface, ship = explorer.combinator(study), study.baseline.spec
    delivered = 1e3 * surface["main_engine_kw"] * ship.gearbox.efficiency / ship.propeller.count
    expected = (
        surface["thrust_n"] * surface["advance_speed_kn"] * 1852 / 3600 / (delivered * ship.hull.rotative_efficiency)
    )
    assert expected.max() > 0.4
    np.testing.assert_allclose(surface["propeller_efficiency"], expected, rtol=1e-6)
