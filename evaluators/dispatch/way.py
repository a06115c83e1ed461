"""The choices that make one way to run a step, beside the load split."""

from typing import Annotated

from evaluators.machinery.shaft_line import MAX_SHAFTS
from evaluators.records import Floats, Ints, Record


class Way(Record):
    outage: int  # which choice of what is out
    stopped: int  # which lines stand still; 0 for none
    gears: Annotated[Ints, MAX_SHAFTS]
    speeds: Annotated[Floats, MAX_SHAFTS]  # rev/s of each shaft's propellers
