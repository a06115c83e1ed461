"""The water, the hull and the propellers."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from evaluators.hull.ship_types import FORMS
from evaluators.hull.wind import PROFILES
from evaluators.propeller.series import SERIES
from explorer.errors import suggestion
from explorer.schema.keys import OneOf, ShaftSpeed, declare
from explorer.schema.values import (
    AS_NUMBER,
    AS_WORD,
    NUMBER_OR_WORD,
    OR_FILE_NAME,
    Circumstance,
    Efficiency,
    NotNegative,
    Positive,
    Section,
    Share,
    TableFile,
)

Interaction = Annotated[float, Field(ge=-0.2, le=0.7)]
Rotative = Annotated[float, Field(ge=0.8, le=1.15)]
Allowance = Annotated[float, Field(ge=0, le=1.5)]
BollardDeduction = Annotated[
    Annotated[Interaction, AS_NUMBER] | Annotated[Literal["free_running"], AS_WORD], NUMBER_OR_WORD
]
Clearance = Annotated[
    Annotated[float, Field(ge=0, le=1), AS_NUMBER] | Annotated[Literal["none"], AS_WORD], NUMBER_OR_WORD
]
TipSpeed = Annotated[Annotated[Positive, AS_NUMBER] | Annotated[Literal["none"], AS_WORD], NUMBER_OR_WORD]
SHIP_TYPES = [name for name in FORMS if name != "unknown"]
_WIND_PROFILES = ("plain", *PROFILES)
_B_SERIES, _KA_SERIES = SERIES["wageningen_b"], SERIES["ka_4-70"]
_PITCH_AND_SPEED = ShaftSpeed(0.65, 0.95)


def known_ship_type(name: str) -> str:
    if name not in SHIP_TYPES:
        hint = suggestion(name, SHIP_TYPES)
        listed = "" if SHIP_TYPES[-1] in hint else f" Known: {', '.join(SHIP_TYPES)}."
        raise ValueError(f'is "{name}", which is not a known ship type. {hint}{listed}')
    return name


def _within(bounds: tuple[float, float]) -> Any:
    return Field(ge=bounds[0], le=bounds[1])


class Water(Section):
    density_kg_m3: Annotated[float, Field(ge=950, le=1100)] = declare(
        "The density, by default that of sea water at 15 °C.", 1025.0
    )
    viscosity_m2_s: Annotated[float, Field(ge=5e-7, le=2.5e-6)] = declare(
        "The kinematic viscosity, by default that of sea water at 15 °C.", 1.1883e-6
    )


def _known_wind_profile(name: str) -> str:
    if name not in _WIND_PROFILES:
        raise ValueError(f'is "{name}", which is not a known profile. Known: {", ".join(_WIND_PROFILES)}.')
    return name


ShipType = Annotated[str, AfterValidator(known_ship_type), OneOf(tuple(SHIP_TYPES))]
WindProfile = Annotated[str, AfterValidator(_known_wind_profile), OneOf(_WIND_PROFILES)]


class Superstructure(Section):
    """What Fujiwara's wind loads need, beside the frontal and lateral areas."""

    length_overall_m: Positive = declare("The ship's length overall.", read_in_python=True)
    lateral_area_m2: NotNegative = declare("The lateral area of deckhouses and deck cargo.", read_in_python=True)
    bridge_height_m: Positive = declare("The height of the top of the bridge above the water.", read_in_python=True)
    centre_height_m: Positive = declare(
        "The height above the water of the centre of the whole ship's lateral area.", read_in_python=True
    )
    centre_ahead_m: float = declare(
        "How far the centre of the whole ship's lateral area lies ahead of midships.", 0.0, read_in_python=True
    )


class WindTable(TableFile):
    ship: str | None = declare("The ship whose rows to take, where the file has several.", None)


class _Hull(Section):
    """Its form is the ship. Its condition, and estimates of how it behaves, are circumstances."""

    resistance_factor: Circumstance[Positive] = declare("A factor on the calm-water resistance.", 1.0)
    draught_exponent: Circumstance[Annotated[float, Field(ge=-3, le=3)]] = declare(
        "The calm-water resistance is multiplied by a step's draught over `draught_m`, to this power.", 0.0
    )
    sea_margin: Circumstance[Allowance] = declare(
        "The share that weather adds to the calm-water power or resistance.", 0.0
    )
    sea_margin_on: Circumstance[Literal["power", "resistance"]] = declare(
        "Whether the sea margin is a share of the power or of the resistance.", "power"
    )
    fouling: Circumstance[Allowance] = declare(
        "The share that fouling and ageing add to the power. A new, clean ship has 0, and about 0.09 is usual in "
        "service.",
        0.0,
    )
    bollard_thrust_deduction: Circumstance[BollardDeduction | None] = declare(
        "The thrust deduction at bollard pull. By default it is 0.04, or 0.08 in a nozzle, but at most the "
        'free-running value. "free_running" keeps that value at any pull.',
        None,
    )
    windage_area_m2: Positive | None = declare(
        "The frontal area above water, needed if the voyage has wind. For a Holtrop hull it is assumed to be 0.7 "
        "times the square of the beam.",
        None,
    )
    wind_drag_coefficient: Circumstance[Annotated[float, Field(gt=0, le=2)]] = declare(
        "The drag coefficient of the frontal area in a head wind.", 0.8
    )
    wind_profile: Circumstance[WindProfile | None] = declare(
        'The kind of ship whose wind loads by angle she has, by default from `ship_type`. With "plain" the load '
        "goes as the cosine of the angle.",
        None,
    )
    lateral_area_m2: Positive | None = declare(
        "The lateral area above water, assumed to be 3.2 times the frontal area by default.", None, read_in_python=True
    )
    superstructure: Superstructure | None = declare("The dimensions that Fujiwara's wind loads need.", None)
    wind_coefficients: Annotated[WindTable, OR_FILE_NAME] | None = declare(
        "A file of her own wind coefficients by angle.", None
    )
    entrance_length_m: Positive | None = declare(
        "The length from the bow to 99 % of the beam, for waves; estimated by default.", None
    )
    run_length_m: Positive | None = declare(
        "The length from the stern to 99 % of the beam, for waves; estimated by default.", None
    )
    gyradius_ratio: Annotated[float, Field(ge=0.15, le=0.4)] = declare(
        "The radius of gyration in pitch over the length, for waves.", 0.25
    )


class _HullOfUnknownForm(_Hull):
    wake_fraction: Circumstance[Interaction] = declare(
        "The share by which the water reaches the propeller slower than the ship sails.", 0.0
    )
    thrust_deduction: Circumstance[Interaction] = declare(
        "The share of the thrust that is lost to the propeller's suction on the hull.", 0.0
    )
    rotative_efficiency: Circumstance[Rotative] = declare(
        "The propeller's efficiency behind the hull over that in open water.", 1.0
    )
    midship_area_m2: Positive | None = declare(
        "The immersed area of the midship section, needed if the voyage has depths.", None
    )
    draught_m: Positive | None = declare(
        "The draught of steps that give none, needed in waves and for a table with several curves.", None
    )
    # for waves
    length_pp_m: Annotated[float, Field(ge=5, le=600)] | None = declare(
        "The length between perpendiculars, needed in waves.", None
    )
    beam_m: Positive | None = declare("The beam, needed in waves.", None)
    block_coefficient: Annotated[float, Field(ge=0.3, le=0.92)] | None = declare(
        "The block coefficient, needed in waves.", None
    )


class PowerLawHull(_HullOfUnknownForm):
    model: Literal["power_law"] = declare("The resistance is a power of the speed.")
    coefficient: Circumstance[NotNegative | None] = declare(
        "The resistance in N at 1 m/s, for steps that give none of their own.", None
    )
    exponent: Circumstance[Annotated[float, Field(gt=0, le=8)]] = declare(
        "The power of the speed that the resistance follows.", 2.0
    )


class TableHull(_HullOfUnknownForm, TableFile):
    model: Literal["table"] = declare("The resistance comes from a table of power or resistance by speed.")
    file: str = declare(
        "The table, with a column of speed and one of `effective_power_kw`, `resistance_n`, `delivered_power_kw` "
        "or `shaft_power_kw`, for all shafts together. With a column `draught_m` it may hold up to 8 curves."
    )
    power_is: Circumstance[Literal["effective", "delivered", "shaft"] | None] = declare(
        "Which power a column holds that is only called `power`.", None
    )
    propulsive_efficiency: Circumstance[Efficiency | None] = declare(
        "Effective over delivered power on the trial, to compare propellers on a curve of delivered power.", None
    )


class Appendage(Section):
    area_m2: NotNegative = declare("The appendage's wetted area.", read_in_python=True)
    form_factor: Annotated[float, Field(ge=1, le=6)] = declare(
        "The appendage's form factor, 1 + k2.", read_in_python=True
    )


class HoltropHull(_Hull):
    model: Literal["holtrop"] = declare("The resistance is estimated by the method of Holtrop and Mennen.")
    edition: Circumstance[Literal[1982, 1984]] = declare("The year of the method's edition.", 1984)
    ship_type: Circumstance[ShipType | None] = declare("The type of ship, which sets the estimates of her form.", None)
    correlation: Circumstance[Literal["modern", "none"] | None] = declare(
        'Whether resistance is corrected to recent ships, as it is by default with a `ship_type`. "none" is '
        "Holtrop's method as published.",
        None,
    )
    draught_model: Circumstance[Literal["ballast", "holtrop"]] = declare(
        'With "ballast", resistance and thrust deduction are corrected at other draughts than the design\'s. '
        '"holtrop" applies his method alone to the new form.',
        "ballast",
    )
    shallow_water: Circumstance[Literal["lackenby", "raven"]] = declare(
        "The method for the effect of shallow water.", "lackenby"
    )
    length_m: Annotated[float, Field(ge=5, le=600)] | None = declare(
        "The length on the waterline. The hull needs this or `length_pp_m`.", None
    )
    length_pp_m: Annotated[float, Field(ge=5, le=600)] | None = declare("The length between perpendiculars.", None)
    deadweight_t: Positive | None = declare(
        "The deadweight at `draught_m`, from which the volume is estimated if there is no `volume_m3` or "
        "`block_coefficient`.",
        None,
    )
    machinery_mass_t: Circumstance[Positive | None] = declare(
        "The mass of machinery that the draught allows for.", None
    )
    beam_m: Positive = declare("The moulded beam.")
    draught_m: Positive | None = declare(
        "The design draught, on an even keel. The hull needs this, or both `draught_fore_m` and `draught_aft_m`.",
        None,
        rivals=("draught_fore_m", "draught_aft_m"),
    )
    draught_fore_m: Positive | None = declare("The design draught at the bow.", None)
    draught_aft_m: Positive | None = declare("The design draught at the stern.", None)
    volume_m3: Positive | None = declare(
        "The displaced volume at the design draught.", None, rivals=("block_coefficient",)
    )
    block_coefficient: Annotated[float, Field(ge=0.3, le=0.92)] | None = declare(
        "The block coefficient, on `length_m` if that is given and else on `length_pp_m`.", None
    )
    design_speed_kn: Positive | None = declare(
        "The design speed, from which the volume is estimated if there is no deadweight.", None
    )
    midship_coefficient: Annotated[float, Field(ge=0.5, le=1)] | None = declare(
        "The midship section's area over beam times draught; estimated by default.", None
    )
    waterplane_coefficient: Annotated[float, Field(ge=0.5, lt=1)] | None = declare(
        "The waterplane's area over length times beam; estimated by default.", None
    )
    lcb_percent: Annotated[float, Field(ge=-10, le=10)] | None = declare(
        "The centre of buoyancy ahead of midships, in % of the length; estimated by default.", None
    )
    stern: Literal["conventional", "open"] = declare(
        "The kind of stern, for the estimates of how hull and propeller interact.", "conventional"
    )
    stern_shape: Annotated[float, Field(ge=-25, le=10)] = declare(
        "Holtrop's stern coefficient: -25 for a pram or pods, -10 for V sections and 10 for U sections.", 0.0
    )
    transom_area_m2: NotNegative = declare("The immersed area of the transom at rest.", 0.0)
    bulb_area_m2: NotNegative | None = declare(
        "The cross-section of the bulb at the stem, by default by `ship_type` or else 0.", None
    )
    bulb_height_m: Positive | None = declare(
        "The height of the centre of that section above the keel; estimated by default.", None
    )
    wetted_area_m2: Positive | None = declare("The wetted area of the bare hull; estimated by default.", None)
    entrance_angle_deg: Annotated[float, Field(gt=0, lt=85)] | None = declare(
        "Half the angle of the waterline at the bow; estimated by default.", None
    )
    roughness_um: Circumstance[Annotated[float, Field(ge=0, le=10_000)]] = declare("The roughness of the hull.", 150.0)
    tunnel_diameter_m: NotNegative = declare("The diameter of a bow thruster's opening.", 0.0)
    appendages: list[Appendage] = declare("The rudders, brackets and other parts that add friction.", list)
    wake_fraction: Circumstance[Interaction | None] = declare(
        "The share by which the water reaches the propeller slower than the ship sails; Holtrop's by default.", None
    )
    thrust_deduction: Circumstance[Interaction | None] = declare(
        "The share of the thrust that is lost to the propeller's suction on the hull; Holtrop's by default.", None
    )
    rotative_efficiency: Circumstance[Rotative | None] = declare(
        "The propeller's efficiency behind the hull over that in open water; Holtrop's by default.", None
    )

    @model_validator(mode="after")
    def _has_its_main_dimensions(self) -> Self:
        if self.draught_m is None and None in (self.draught_fore_m, self.draught_aft_m):
            raise ValueError("needs draught_m, or both draught_fore_m and draught_aft_m.")
        if self.length_m is None and self.length_pp_m is None:
            raise ValueError("needs length_m, on the waterline, or length_pp_m.")
        if {self.volume_m3, self.block_coefficient, self.deadweight_t, self.design_speed_kn, self.ship_type} == {None}:
            raise ValueError(
                "needs volume_m3 or block_coefficient, or design_speed_kn or deadweight_t to estimate them from."
            )
        return self


class _Propeller(Section):
    count: Annotated[int, Field(ge=1, le=2)] = declare(
        "The number of shaft lines, each with its own gearbox, engines and shaft machine. For more lines, use "
        "`[shafts]`.",
        1,
    )


class EfficiencyPropeller(_Propeller):
    model: Literal["efficiency"] = declare("The propeller has a constant efficiency, and machines turn at rated speed.")
    efficiency: Efficiency = declare("Effective over delivered power.")


class OpenWaterPropeller(_Propeller):
    pitch: Literal["fixed", "controllable"] = declare(
        "Whether the blades' pitch is fixed or can be controlled.", "fixed"
    )
    diameter_m: Annotated[float, Field(gt=0, le=15)] = declare(
        "The propeller's diameter.", shaft_speed=ShaftSpeed(1.1, 1.7)
    )
    hub_loss: Share = declare("The share of thrust that a controllable propeller loses to its larger hub.", 0.0)
    zero_thrust_kq: Circumstance[Annotated[float, Field(ge=0, le=0.02)] | None] = declare(
        "The torque coefficient of a controllable propeller at no thrust, by default the data's own.", None
    )
    tip_clearance: Clearance = declare(
        "The clearance, as a share of the diameter, that must fit with the propeller and its nozzle in the aft "
        'design draught. The default is assumed, and "none" lifts the limit.',
        0.2,
    )
    max_tip_speed_m_s: TipSpeed = declare(
        "The highest speed of the blade tips, at rated speed in the faster gear. The default is assumed, and "
        '"none" lifts the limit.',
        50.0,
    )
    immersion_m: NotNegative | None = declare(
        "The depth of the shaft below the surface, which `max_cavitation` and `keller_margin` need.", None
    )
    max_cavitation: Annotated[float, Field(ge=0.025, le=0.1)] | None = declare(
        "The greatest share of back cavitation by Burrill's diagram; no limit by default.", None
    )
    keller_margin: Share | None = declare("The constant K in Keller's least area ratio; no limit by default.", None)
    trailing_drag: Share | None = declare(
        "The share of resistance that a line adds while it trails at sea. Giving it lets a line trail.", None
    )


class WageningenPropeller(OpenWaterPropeller):
    model: Literal["wageningen_b"] = declare("The propeller is of the Wageningen B-series.")
    blades: Annotated[int, _within(_B_SERIES.blades)] = declare("The number of blades.")
    area_ratio: Annotated[float, _within(_B_SERIES.area_ratio)] = declare(
        "The expanded blade area over the area of the disc."
    )
    pitch_ratio: Annotated[float, _within(_B_SERIES.pitch_ratio)] | None = declare(
        "The pitch over the diameter, of a fixed propeller.", None, shaft_speed=_PITCH_AND_SPEED
    )
    max_pitch_ratio: Annotated[float, _within(_B_SERIES.pitch_ratio)] = declare(
        "The highest pitch over the diameter, of a controllable propeller.", _B_SERIES.pitch_ratio[1]
    )
    scale_correction: Literal["ittc78", "none"] | None = declare(
        'The correction from model to full scale, by default "ittc78" with a Holtrop hull and else none.', None
    )


class KaPropeller(OpenWaterPropeller):
    model: Literal["ka"] = declare("The propeller is of the Ka series, in nozzle 19A.")
    series: Literal["3-65", "4-70", "5-75"] = declare(
        'The number of blades and the area ratio in %. The data of "3-65" are unconfirmed.', "4-70"
    )
    pitch_ratio: Annotated[float, _within(_KA_SERIES.pitch_ratio)] | None = declare(
        "The pitch over the diameter, of a fixed propeller.", None, shaft_speed=_PITCH_AND_SPEED
    )
    max_pitch_ratio: Annotated[float, _within(_KA_SERIES.pitch_ratio)] = declare(
        "The highest pitch over the diameter, of a controllable propeller.", _KA_SERIES.pitch_ratio[1]
    )


class TablePropeller(OpenWaterPropeller, TableFile):
    model: Literal["table"] = declare("The propeller's open-water curves come from a table.")
    file: str = declare(
        "The table, with the columns `J`, `KT`, and `KQ` or `10KQ`. With several pitches it has `pitch_ratio` too."
    )
    ducted: bool = declare("Whether KT includes a nozzle's thrust.", False)
    blades: Annotated[int, Field(ge=2, le=9)] | None = declare(
        "The number of blades, needed only for a cavitation limit.", None
    )
    area_ratio: Annotated[float, Field(ge=0.2, le=1.5)] | None = declare(
        "The expanded blade area over the area of the disc, needed only for a cavitation limit.", None
    )
    pitch_ratio: Annotated[float, Field(gt=0, le=2.5)] | None = declare(
        "The pitch over the diameter, of a fixed propeller.", None, shaft_speed=_PITCH_AND_SPEED
    )
    max_pitch_ratio: Annotated[float, Field(gt=0, le=2.5)] | None = declare(
        "The highest pitch over the diameter of a controllable propeller, by default the table's.", None
    )


Hull = Annotated[PowerLawHull | TableHull | HoltropHull, Field(discriminator="model")]
Propeller = Annotated[
    EfficiencyPropeller | WageningenPropeller | KaPropeller | TablePropeller, Field(discriminator="model")
]
