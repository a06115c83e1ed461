"""What every kind of sail declares, beside its own keys. Records, checks and results know a kind only through this."""

from math import inf
from typing import Annotated, Any, ClassVar, NamedTuple

from pydantic import Field

from evaluators.devices.equipment import Polar
from explorer.schema.keys import declare
from explorer.schema.values import NotNegative, Positive, Section

MAX_COUNT = 12


class Interference(NamedTuple):
    """What two like sails do to each other at a `spacing`, in widths, as factors on their coefficients."""

    spacing: float
    lift: float
    drag: float


class Sizes(NamedTuple):
    """A range of sizes, each as its least and its most."""

    height: tuple[float, float]  # m
    width: tuple[float, float]  # m
    slenderness: tuple[float, float]  # height over width


class Sail(Section):
    """A group of like sails. In a batch a real-valued key may hold a column, so methods must work on arrays too."""

    noun: ClassVar[str]
    takes_power: ClassVar[bool] = True
    # Wings 1.9 chords apart keep 0.71 to 1.02 of their thrust (Malmek 2024; Xu 2025).
    interference: ClassVar[Interference] = Interference(1.9, 0.86, 1.0)
    least_spacing: ClassVar[float] = 1.2  # in widths, so that they can turn (assumed)
    known_sizes: ClassVar[Sizes | None] = None  # that its data come from: a size outside them gets a note
    allowed_sizes: ClassVar[Sizes] = Sizes((2.0, 80.0), (0.5, 40.0), (1.0, 12.0))  # one outside these is refused

    name: str | None = declare("A label in results, which also tells one make from another in a refit.", None)
    count: Annotated[int, Field(ge=0, le=MAX_COUNT)] = declare(
        "The number of sails in the group. At 0 there is no sail and no price.", 1, counts="height_m"
    )
    height_m: Positive = declare(
        "The height of one sail, without its foundation. Its area is this times its chord or diameter."
    )
    foot_height_m: Annotated[float, Field(ge=0, le=60)] = declare(
        "The height of its foot above the sea, at every draught.", 10.0, read_in_python=True
    )
    spacing_m: Positive | None = declare(
        "The distance from one sail to the next, by default 0.7 of the ship's length over the number of sails.",
        None,
        read_in_python=True,
    )
    folds: bool = declare("Whether it folds away when idle, and so has no drag.", False)
    max_wind_m_s: Annotated[float, Field(ge=0, le=40)] = declare(
        "The true wind at 10 m above which it is stopped.", 20.0
    )
    max_thrust_n: Positive | None = declare(
        "The greatest thrust of one sail. By default a rotor's follows from its area, and other kinds have no limit.",
        None,
        unit="N",
        read_in_python=True,
    )
    drift_efficiency: Annotated[float, Field(ge=0.05, le=1)] = declare(
        "How well the hull carries the side force: 0.1 was measured on bare hulls, and 0.5 is the theory. The "
        "least of all groups holds.",
        0.25,
        read_in_python=True,
    )
    price: NotNegative | None = declare("The price of one sail.", None)
    price_per_m2: NotNegative | None = declare(
        "The price for each m2 of height times width, on top of `price`.", None, read_in_python=True
    )
    mass_t: NotNegative | None = declare(
        "The mass of one sail with its foundation, by default estimated from its area.", None
    )

    @property
    def width_key(self) -> str:
        return "chord_m"

    @property
    def width(self) -> Any:
        """Its chord or its diameter, in m."""
        return getattr(self, self.width_key)

    @property
    def area(self) -> Any:
        return self.height_m * self.width

    def polar(self) -> Polar:
        """Return its coefficients against its control setting. They may turn on its counts and choices only."""
        raise NotImplementedError

    def own_fields(self) -> dict[str, Any]:
        """Return its `idle_drag`, its usual `mass`, and any other field of the kernels' `Sail` that it sets, in SI."""
        raise NotImplementedError


def limit_in_si(stated: Any, to_si: float, usual: Any = inf) -> Any:
    """Return a limit that a key may state, or else the `usual` one."""
    return usual if stated is None else stated * to_si
