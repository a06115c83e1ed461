"""The motors or the generators of one shaft line, which a log shows as one machine."""

from typing import Any

import numpy as np

from evaluators.curves import Curve
from evaluators.machinery.shaft_machine import fill_input_curve
from evaluators.records import Floats


class PooledMachines:
    """Shaft machines that are taken to carry the same share of their ratings. There may be none."""

    def __init__(self, ship: Any, tables: Any, places: list[int]) -> None:
        self.machines = [ship.machines[place] for place in places]
        self.power = float(sum(machine.power for machine in self.machines))  # W
        self._shares = [machine.power / self.power for machine in self.machines]
        self._input_curves = [_input_curve(ship, tables, place) for place in places]

    @property
    def gear_efficiency(self) -> float:
        """The efficiency of their own gears, as a mean by rating."""
        efficiencies = [machine.gear_efficiency for machine in self.machines]
        return float(np.dot(self._shares, efficiencies)) if efficiencies else 1.0

    def input_for(self, output: Floats) -> Floats:
        """Return the W that they take to give `output`, in either direction."""
        loss = np.zeros(np.shape(output))
        for share, curve in zip(self._shares, self._input_curves, strict=True):
            outputs = curve.x[: curve.points]
            inputs = curve.y[: curve.points]
            loss += np.interp(share * output, outputs, inputs - outputs)
        return (output + loss) * (output > 0)


def _input_curve(ship: Any, tables: Any, place: int) -> Any:
    """Return the curve of one machine's input against its output."""
    machine = ship.machines[place]
    curve = Curve.new()
    converter = machine.converter_efficiency if ship.shafts[machine.shaft].variable_speed else 1.0
    fill_input_curve(machine, tables.machine_loss[place], converter, curve)
    return curve
