"""The water, the hull and the propellers."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from evaluators.hull.ship_types import FORMS
from evaluators.hull.wind import PROFILES
from evaluators.propeller.series import SERIES
from explorer.errors import suggestion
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
_B_SERIES, _KA_SERIES = SERIES["wageningen_b"], SERIES["ka_4-70"]


def known_ship_type(name: str) -> str:
    if name not in SHIP_TYPES:
        hint = suggestion(name, SHIP_TYPES)
        listed = "" if SHIP_TYPES[-1] in hint else f" Known: {', '.join(SHIP_TYPES)}."
        raise ValueError(f'is "{name}", which is not a known ship type. {hint}{listed}')
    return name


def _within(bounds: tuple[float, float]) -> Any:
    return Field(ge=bounds[0], le=bounds[1])


class Water(Section):
    density_kg_m3: Annotated[float, Field(ge=950, le=1100)] = 1025.0
    viscosity_m2_s: Annotated[float, Field(ge=5e-7, le=2.5e-6)] = 1.1883e-6


def _known_wind_profile(name: str) -> str:
    if name not in (known := ["plain", *PROFILES]):
        raise ValueError(f'is "{name}", which is not a known profile. Known: {", ".join(known)}.')
    return name


class Superstructure(Section):
    """What Fujiwara's wind loads need, beside the frontal and lateral areas."""

    length_overall_m: Positive
    lateral_area_m2: NotNegative  # of deckhouses and deck cargo
    bridge_height_m: Positive
    centre_height_m: Positive  # this and the next: of the whole ship's lateral area
    centre_ahead_m: float = 0.0


class WindTable(TableFile):
    ship: str | None = None  # which rows, where the file has several ships


class _Hull(Section):
    """Its form is the ship. Its condition, and estimates of how it behaves, are circumstances."""

    resistance_factor: Circumstance[Positive] = 1.0
    draught_exponent: Circumstance[Annotated[float, Field(ge=-3, le=3)]] = 0.0
    sea_margin: Circumstance[Allowance] = 0.0
    sea_margin_on: Circumstance[Literal["power", "resistance"]] = "power"
    fouling: Circumstance[Allowance] = 0.0
    bollard_thrust_deduction: Circumstance[BollardDeduction | None] = None
    windage_area_m2: Positive | None = None
    wind_drag_coefficient: Circumstance[Annotated[float, Field(gt=0, le=2)]] = 0.8
    wind_profile: Circumstance[Annotated[str, AfterValidator(_known_wind_profile)] | None] = None
    lateral_area_m2: Positive | None = None
    superstructure: Superstructure | None = None
    wind_coefficients: Annotated[WindTable, OR_FILE_NAME] | None = None
    entrance_length_m: Positive | None = None
    run_length_m: Positive | None = None
    gyradius_ratio: Annotated[float, Field(ge=0.15, le=0.4)] = 0.25


class _HullOfUnknownForm(_Hull):
    wake_fraction: Circumstance[Interaction] = 0.0
    thrust_deduction: Circumstance[Interaction] = 0.0
    rotative_efficiency: Circumstance[Rotative] = 1.0
    midship_area_m2: Positive | None = None
    draught_m: Positive | None = None
    # for waves
    length_pp_m: Annotated[float, Field(ge=5, le=600)] | None = None
    beam_m: Positive | None = None
    block_coefficient: Annotated[float, Field(ge=0.3, le=0.92)] | None = None


class PowerLawHull(_HullOfUnknownForm):
    model: Literal["power_law"]
    coefficient: Circumstance[NotNegative | None] = None
    exponent: Circumstance[Annotated[float, Field(gt=0, le=8)]] = 2.0


class TableHull(_HullOfUnknownForm, TableFile):
    model: Literal["table"]
    file: str
    power_is: Circumstance[Literal["effective", "delivered", "shaft"] | None] = None
    propulsive_efficiency: Circumstance[Efficiency | None] = None


class Appendage(Section):
    area_m2: NotNegative
    form_factor: Annotated[float, Field(ge=1, le=6)]


class HoltropHull(_Hull):
    model: Literal["holtrop"]
    edition: Circumstance[Literal[1982, 1984]] = 1984
    ship_type: Circumstance[Annotated[str, AfterValidator(known_ship_type)] | None] = None
    correlation: Circumstance[Literal["modern", "none"] | None] = None
    shallow_water: Circumstance[Literal["lackenby", "raven"]] = "lackenby"
    length_m: Annotated[float, Field(ge=5, le=600)] | None = None
    length_pp_m: Annotated[float, Field(ge=5, le=600)] | None = None
    deadweight_t: Positive | None = None
    machinery_mass_t: Circumstance[Positive | None] = None
    beam_m: Positive
    draught_m: Positive | None = None
    draught_fore_m: Positive | None = None
    draught_aft_m: Positive | None = None
    volume_m3: Positive | None = None
    block_coefficient: Annotated[float, Field(ge=0.3, le=0.92)] | None = None
    design_speed_kn: Positive | None = None
    midship_coefficient: Annotated[float, Field(ge=0.5, le=1)] | None = None
    waterplane_coefficient: Annotated[float, Field(ge=0.5, lt=1)] | None = None
    lcb_percent: Annotated[float, Field(ge=-10, le=10)] | None = None
    stern: Literal["conventional", "open"] = "conventional"
    stern_shape: Annotated[float, Field(ge=-25, le=10)] = 0.0
    transom_area_m2: NotNegative = 0.0
    bulb_area_m2: NotNegative | None = None
    bulb_height_m: Positive | None = None
    wetted_area_m2: Positive | None = None
    entrance_angle_deg: Annotated[float, Field(gt=0, lt=85)] | None = None
    roughness_um: Circumstance[Annotated[float, Field(ge=0, le=10_000)]] = 150.0
    tunnel_diameter_m: NotNegative = 0.0
    appendages: list[Appendage] = Field(default_factory=list)
    wake_fraction: Circumstance[Interaction | None] = None
    thrust_deduction: Circumstance[Interaction | None] = None
    rotative_efficiency: Circumstance[Rotative | None] = None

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
    count: Annotated[int, Field(ge=1, le=2)] = 1


class EfficiencyPropeller(_Propeller):
    model: Literal["efficiency"]
    efficiency: Efficiency


class OpenWaterPropeller(_Propeller):
    pitch: Literal["fixed", "controllable"] = "fixed"
    diameter_m: Annotated[float, Field(gt=0, le=15)]
    hub_loss: Share = 0.0
    zero_thrust_kq: Circumstance[Annotated[float, Field(ge=0, le=0.02)] | None] = None
    tip_clearance: Clearance = 0.2
    max_tip_speed_m_s: TipSpeed = 50.0
    immersion_m: NotNegative | None = None
    max_cavitation: Annotated[float, Field(ge=0.025, le=0.1)] | None = None
    keller_margin: Share | None = None
    trailing_drag: Share | None = None


class WageningenPropeller(OpenWaterPropeller):
    model: Literal["wageningen_b"]
    blades: Annotated[int, _within(_B_SERIES.blades)]
    area_ratio: Annotated[float, _within(_B_SERIES.area_ratio)]
    pitch_ratio: Annotated[float, _within(_B_SERIES.pitch_ratio)] | None = None
    max_pitch_ratio: Annotated[float, _within(_B_SERIES.pitch_ratio)] = _B_SERIES.pitch_ratio[1]
    scale_correction: Literal["ittc78", "none"] | None = None


class KaPropeller(OpenWaterPropeller):
    model: Literal["ka"]
    series: Literal["3-65", "4-70", "5-75"] = "4-70"
    pitch_ratio: Annotated[float, _within(_KA_SERIES.pitch_ratio)] | None = None
    max_pitch_ratio: Annotated[float, _within(_KA_SERIES.pitch_ratio)] = _KA_SERIES.pitch_ratio[1]


class TablePropeller(OpenWaterPropeller, TableFile):
    model: Literal["table"]
    file: str
    ducted: bool = False
    blades: Annotated[int, Field(ge=2, le=9)] | None = None
    area_ratio: Annotated[float, Field(ge=0.2, le=1.5)] | None = None
    pitch_ratio: Annotated[float, Field(gt=0, le=2.5)] | None = None
    max_pitch_ratio: Annotated[float, Field(gt=0, le=2.5)] | None = None


Hull = Annotated[PowerLawHull | TableHull | HoltropHull, Field(discriminator="model")]
Propeller = Annotated[
    EfficiencyPropeller | WageningenPropeller | KaPropeller | TablePropeller, Field(discriminator="model")
]
