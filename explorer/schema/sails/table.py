"""A sail of any kind, by its maker's own coefficients."""

from math import pi
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from evaluators.constants import KILOWATT, RPM
from explorer.schema.keys import declare
from explorer.schema.sails.general import Sail, limit_in_si
from explorer.schema.values import OR_FILE_NAME, Curve, Positive

KG_PER_M2 = 300.0  # (assumed)


class SailCoefficients(Curve):
    setting: list[float] | None = declare("The control settings, such as spin ratios or angles of attack.", None)
    lift: list[float] | None = declare("The lift coefficient at each setting, on height times width.", None)
    drag: list[float] | None = declare("The drag coefficient at each setting.", None)
    power: list[float] | None = declare("The power coefficient at each setting; without it the sail takes none.", None)


class TableSail(Sail):
    """Its polar is read with the ship's other curves."""

    noun: ClassVar = "sail"

    kind: Literal["table"] = declare("The sail is described by its maker's own coefficients.")
    coefficients: Annotated[SailCoefficients, OR_FILE_NAME] = declare("Its lift, drag and power while it runs.")
    chord_m: Positive | None = declare(
        "The chord of one sail. It needs this or `diameter_m`.", None, rivals=("diameter_m",), read_in_python=True
    )
    diameter_m: Positive | None = declare("The diameter of one rotor.", None, read_in_python=True)
    idle_drag: Annotated[float, Field(ge=0, le=2)] = declare("Its drag coefficient while it is stopped.", 0.5)
    max_power_kw: Positive | None = declare("The rating of one sail's motor; no limit by default.", None)
    max_rpm: Positive | None = declare(
        "The top speed of a rotor, whose settings are then spin ratios.", None, read_in_python=True
    )

    @model_validator(mode="after")
    def _has_a_width(self) -> Self:
        if self.chord_m is None and self.diameter_m is None:
            raise ValueError("needs chord_m, or diameter_m for a rotor.")
        if self.max_rpm is not None and self.diameter_m is None:
            raise ValueError("has max_rpm, which needs diameter_m.")
        return self

    @property
    def width_key(self) -> str:
        return "chord_m" if self.diameter_m is None else "diameter_m"

    def own_fields(self) -> dict[str, Any]:
        return {
            "idle_drag": self.idle_drag,
            "max_power": limit_in_si(self.max_power_kw, KILOWATT),
            "max_surface_speed": pi * self.width * limit_in_si(self.max_rpm, RPM),
            "mass": KG_PER_M2 * self.area,
        }
