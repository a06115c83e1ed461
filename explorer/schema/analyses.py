"""The settings of `combinator`, `simulate`, `assess` and `calibrate`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from explorer.schema.values import Efficiency, HoursInYear, Positive, Section, Share, TableFormat
from explorer.schema.voyage import Moment

LONGEST_SIMULATION_S = 20_000

Noise = Annotated[float, Field(ge=0, le=0.2)]
Bias = Annotated[float, Field(ge=-0.2, le=0.2)]


class Combinator(Section):
    max_thrust_n: Annotated[float, Field(ge=1, le=1e8)] | None = None
    max_advance_speed_kn: Annotated[float, Field(ge=0.1, le=100)] | None = None
    grid_steps: Annotated[int, Field(ge=2, le=200)] = 40
    efficiency_slope: bool = True


class SensorNoise(Section):
    """The standard deviation of each reading, as a share of it."""

    torque: Noise = 0.0
    rpm: Noise = 0.0
    pitch_ratio: Noise = 0.0


class SensorBias(Section):
    """The share by which each sensor reads high."""

    torque: Bias = 0.0
    rpm: Bias = 0.0
    pitch_ratio: Bias = 0.0


class Simulation(Section):
    step: str | None = None
    speed_kn: Annotated[float, Field(ge=0.1, le=100)] | None = None
    resistance_rise: Annotated[float, Field(ge=0, le=2)] = 0.15
    duration_s: Annotated[float, Field(ge=100, le=LONGEST_SIMULATION_S)] | None = None
    displacement_t: Positive | None = None
    shaft_inertia_kg_m2: Positive | None = None
    pitch_rate_per_s: Positive = 0.05
    noise: SensorNoise = Field(default_factory=SensorNoise)
    bias: SensorBias = Field(default_factory=SensorBias)
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 1


HOURS_IN_YEAR = 8766.0


class Log(TableFormat):
    speed_bin_kn: Annotated[float, Field(ge=0.1, le=1)] = 1.0
    max_speed_kn: Annotated[float, Field(ge=1, le=100)] = 50.0
    max_gap_h: Positive | None = None
    max_stop_h: Positive = 6.0
    port_stays: Literal["keep", "skip"] = "keep"
    stuck_after_h: Positive = 0.5
    hours_per_year: HoursInYear | None = None
    heating_value_mj_kg: Annotated[float, Field(ge=10, le=130)] | None = None
    gearbox_drag_share: Share = 0.0
    shaft_efficiency: Efficiency = 1.0
    shaft_drag_share: Share = 0.0
    zero_thrust_pitch_ratio: Annotated[float, Field(ge=-0.4, le=0.4)] = 0.0
    nominal_pitch_ratio: Annotated[float, Field(gt=0, le=2.5)] | None = None
    # for `calibrate`
    fit_share: Annotated[float, Field(ge=0.2, le=0.95)] = 2 / 3
    hull_cleaned: list[Moment] = Field(default_factory=list)

    @model_validator(mode="after")
    def _pitches_are_ordered(self) -> Self:
        if self.nominal_pitch_ratio and self.nominal_pitch_ratio <= self.zero_thrust_pitch_ratio:
            raise ValueError("has a nominal_pitch_ratio that is not above its zero_thrust_pitch_ratio.")
        return self
