"""The [air_lubrication] table."""

from typing import Annotated

from pydantic import Field

from explorer.schema.keys import declare
from explorer.schema.values import NotNegative, Section


class AirLubrication(Section):
    friction_saving: Annotated[float, Field(ge=0, le=0.5)] = declare(
        "The share of the hull's frictional resistance that it saves. At 0 she has none, and pays for none."
    )
    power_kw: NotNegative = declare(
        "What its compressors take from the bus at the design draught, at any speed. It follows the draught as "
        "adiabatic compression does."
    )
    price: NotNegative | None = declare("The price of the whole system.", None)
    mass_t: NotNegative = declare("The mass of the whole system.", 0.0)
