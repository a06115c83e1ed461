"""Seeded, synthetic studies that between them use every key of the schema and every column of a voyage.

All describe much the same coaster of 75 m, with power to spare, so that nearly all are feasible.
A third of them get a larger plant, with named shafts and buses.
Each module adds one part to a study, and may look at the parts before it in `PARTS`.

To cover a new key, give it a likely value in the `dealer.some(...)` of its table.
To cover a new table, write a function `add_...(study, dealer)` and list it in `PARTS`.
"""

from tests.generated_studies.dealer import Dealer
from tests.generated_studies.devices import add_devices
from tests.generated_studies.heat import add_heat
from tests.generated_studies.hull import add_hull
from tests.generated_studies.larger_plant import add_larger_plant, choose_size_of_plant
from tests.generated_studies.life import add_life
from tests.generated_studies.machinery import add_drive, add_gensets
from tests.generated_studies.money import add_costs, add_economics, add_fuels, add_regulations
from tests.generated_studies.operation import add_battery_and_shore, add_operation
from tests.generated_studies.propeller import add_propeller
from tests.generated_studies.search import add_search, add_uncertainty
from tests.generated_studies.study import GeneratedStudy
from tests.generated_studies.variables import add_variables, add_variants
from tests.generated_studies.voyage import add_voyage
from tests.generated_studies.weather import add_weather

PARTS = (
    add_hull,
    add_propeller,
    add_drive,
    add_gensets,
    add_battery_and_shore,
    add_operation,
    choose_size_of_plant,
    add_voyage,
    add_weather,
    add_fuels,
    add_regulations,
    add_costs,
    add_variants,
    add_economics,
    add_variables,
    add_life,
    add_heat,
    add_larger_plant,
    add_devices,
    add_uncertainty,
    add_search,
)


def generate_studies(count, seed):
    """Return `count` studies. A larger count begins with the same ones."""
    dealer = Dealer(seed)
    studies = []
    for number in range(count):
        study = GeneratedStudy({"format": dealer.one_of("format", 3, 3, 2, 1), "name": f"Generated study {number}"})
        for add_part in PARTS:
            add_part(study, dealer)
        studies.append(study)
    return studies
