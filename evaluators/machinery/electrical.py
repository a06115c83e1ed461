"""Buses, and the two general things on them that burn nothing: links and consumers."""

from evaluators.records import Record

MAX_BUSES = MAX_LINKS = MAX_CONSUMERS = 8
OUTSIDE = -1  # in place of a bus, for power that comes from beyond the plant at no cost


class Bus(Record):
    hotel_share: float  # as the study states it; NaN where it does not
    hotel_part: float  # the share that it has, filled in by `complete_plants`
    reading: int


class Link(Record):
    """A path for power from one bus to another, such as a breaker, a transformer or a converter."""

    make: int  # equal for links of the same name and kind
    source: int  # a bus, or OUTSIDE
    target: int
    efficiency: float
    power: float  # W at the receiving end; NaN where there is no limit
    two_way: bool
    opens: bool  # in steps with open ties
    price: float  # NaN where none is given
    mass: float
    reading: int


class Consumer(Record):
    """Like machines on a bus that share a step's `thruster` power with all others, by rating."""

    make: int
    bus: int
    count: int
    power: float  # W of output, of each
    efficiency: float
    price: float  # of each; NaN where none is given
    mass: float
    reading: int
