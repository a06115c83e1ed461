"""The kinds of sail. To add one, write a subclass of `Sail` in a module of its own and list it here."""

from typing import Annotated

from pydantic import Field

from explorer.schema.sails.rotor import Rotor
from explorer.schema.sails.suction import SuctionSail
from explorer.schema.sails.table import TableSail
from explorer.schema.sails.wing import Wing

AnySail = Annotated[Rotor | Wing | SuctionSail | TableSail, Field(discriminator="kind")]
