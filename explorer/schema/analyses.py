"""The settings of `combinator`, `simulate`, `assess` and `calibrate`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from explorer.schema.keys import declare
from explorer.schema.values import Efficiency, HoursInYear, Positive, Section, Share, TableFormat
from explorer.schema.voyage import Moment

LONGEST_SIMULATION_S = 20_000

Noise = Annotated[float, Field(ge=0, le=0.2)]
Bias = Annotated[float, Field(ge=-0.2, le=0.2)]


class Combinator(Section):
    max_thrust_n: Annotated[float, Field(ge=1, le=1e8)] | None = declare(
        "The top of the grid of thrusts, by default just above the most that the plant gives. The grid starts one "
        "step above zero.",
        None,
        unit="N",
    )
    max_advance_speed_kn: Annotated[float, Field(ge=0.1, le=100)] | None = declare(
        "The top of the grid of advance speeds, by default the voyage's highest speed. The grid starts at zero.", None
    )
    grid_steps: Annotated[int, Field(ge=2, le=200)] = declare("The number of steps along each axis of the grid.", 40)
    efficiency_slope: bool = declare(
        "Whether the propeller must stay left of its peak of efficiency, here and in `simulate`.", True
    )


class SensorNoise(Section):
    """The standard deviation of each reading, as a share of it."""

    torque: Noise = declare("The standard deviation of a torque reading, as a share of it.", 0.0)
    rpm: Noise = declare("The standard deviation of a shaft speed reading, as a share of it.", 0.0)
    pitch_ratio: Noise = declare("The standard deviation of a pitch reading, as a share of it.", 0.0)


class SensorBias(Section):
    """The share by which each sensor reads high."""

    torque: Bias = declare("The share by which the torque sensor reads high.", 0.0)
    rpm: Bias = declare("The share by which the shaft speed sensor reads high.", 0.0)
    pitch_ratio: Bias = declare("The share by which the pitch sensor reads high.", 0.0)


class Simulation(Section):
    step: str | None = declare(
        "The name of the voyage step that gives the conditions, by default that at the median speed by distance.", None
    )
    speed_kn: Annotated[float, Field(ge=0.1, le=100)] | None = declare(
        "The speed at the start, by default that of the step.", None
    )
    resistance_rise: Annotated[float, Field(ge=0, le=2)] = declare(
        "The share by which resistance, with any tow force, jumps after a quarter of the run.", 0.15
    )
    duration_s: Annotated[float, Field(ge=100, le=LONGEST_SIMULATION_S)] | None = declare(
        "The length of the run, by default 20 time constants of the ship and at least 600 s.", None, unit="s"
    )
    displacement_t: Positive | None = declare(
        "The ship's mass, to which 5 % is added for entrained water. By default it is that of a Holtrop hull, or "
        "else what the first resistance would stop in 60 s.",
        None,
    )
    shaft_inertia_kg_m2: Positive | None = declare(
        "The inertia of one shaft line at propeller speed, by default what rated torque brings to rated speed in 3 s.",
        None,
        unit="kg m2",
    )
    pitch_rate_per_s: Positive = declare("The fastest change of the pitch ratio.", 0.05, unit="1/s")
    noise: SensorNoise = declare("The random error of each sensor, which is read 20 times a second.", SensorNoise)
    bias: SensorBias = declare("The steady error of each sensor.", SensorBias)
    seed: Annotated[int, Field(ge=0, lt=2**63)] = declare("The seed of the noise.", 1)


HOURS_IN_YEAR = 8766.0


class Log(TableFormat):
    speed_bin_kn: Annotated[float, Field(ge=0.1, le=1)] = declare("The width of a speed bin.", 1.0)
    max_speed_kn: Annotated[float, Field(ge=1, le=100)] = declare(
        "The speed above which a reading is impossible.", 50.0
    )
    max_gap_h: Positive | None = declare(
        "The longest silence that is no gap, by default 0.25 h or three nearby intervals if that is longer.", None
    )
    max_stop_h: Positive = declare("The longest stop or gap that does not end a voyage.", 6.0)
    port_stays: Literal["keep", "skip"] = declare(
        'With "keep", longer stops count in the totals and in the year, though in no voyage. "skip" leaves them out.',
        "keep",
    )
    stuck_after_h: Positive = declare("How long a sensor must hold one value to be stuck.", 0.5)
    hours_per_year: HoursInYear | None = declare(
        "The hours in service for the yearly fuel, by default from the log's share of time in service.", None, unit="h"
    )
    heating_value_mj_kg: Annotated[float, Field(ge=10, le=130)] | None = declare(
        "The lower heating value of the logged fuel, by default each fuel's own, as `[fuels]` has it.", None
    )
    gearbox_drag_share: Share = declare(
        "The share of the gears' full-load loss that follows speed squared, whatever the load.", 0.0
    )
    shaft_efficiency: Efficiency = declare("The efficiency of the shaft's bearings and seals at full load.", 1.0)
    shaft_drag_share: Share = declare(
        "The share of the shaft's full-load loss that follows speed squared, whatever the load.", 0.0
    )
    zero_thrust_pitch_ratio: Annotated[float, Field(ge=-0.4, le=0.4)] = declare(
        "The pitch ratio at a logged pitch of 0 %, also for the virtual shaft speed.", 0.0
    )
    nominal_pitch_ratio: Annotated[float, Field(gt=0, le=2.5)] | None = declare(
        "The pitch ratio at a logged pitch of 100 %, also for the virtual shaft speed. By default it is full pitch.",
        None,
    )
    # for `calibrate`
    fit_share: Annotated[float, Field(ge=0.2, le=0.95)] = declare(
        "The share of the time at sea that a calibration fits.", 2 / 3
    )
    hull_cleaned: list[Moment] = declare(
        "The dates, such as `[2024-07-19]`, from which a calibration starts fouling again at zero.", list
    )

    @model_validator(mode="after")
    def _pitches_are_ordered(self) -> Self:
        if self.nominal_pitch_ratio and self.nominal_pitch_ratio <= self.zero_thrust_pitch_ratio:
            raise ValueError("has a nominal_pitch_ratio that is not above its zero_thrust_pitch_ratio.")
        return self
