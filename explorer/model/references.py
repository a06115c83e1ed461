"""The other ships that a design is set against: the one for its payback, and the one that is paid for."""

import numpy as np

from evaluators.records import Floats
from explorer.model.builder import DesignBatchBuilder
from explorer.model.distinct import sortable_rows
from explorer.model.layout import Layout
from explorer.schema.paths import Document
from explorer.schema.validation import is_circumstance
from explorer.study.study import Values
from explorer.study.variables import VARIANT, Variable


class ReferenceBatchBuilder(DesignBatchBuilder):
    """Builds, for each design, the ship that its payback is taken against."""

    def _may_take(self, variable: Variable) -> bool:
        chooses_tables = any(isinstance(choice, dict) for choice in variable.choices)
        return variable.drawn or chooses_tables or variable.path == VARIANT or is_circumstance(variable.path)

    def _takes(self, variant: str, variable: Variable) -> bool:
        return variable.drawn or self.study.shares(variant, variable.path)

    def _resolve(self, variant: str, choices: Values) -> tuple[Document, set[str]]:
        return self.study.reference_document(variant, choices), set()

    def identities(self, designs: Floats) -> tuple[list[Layout], np.ndarray]:
        """Return the layouts, and a value for each design that is equal where reference and leg speeds are equal."""
        layouts, layout_of = self.layouts(designs)
        used = [column for column in self._real_columns if any(layout.applies[column] for layout in layouts)]
        leg_speeds = designs[:, len(self.variables) :]
        return layouts, sortable_rows(np.column_stack([layout_of, designs[:, used], leg_speeds]))


class ExistingBatchBuilder(ReferenceBatchBuilder):
    """Builds, for each design, the ship in service that it is a refit of."""

    def _resolve(self, variant: str, choices: Values) -> tuple[Document, set[str]]:
        return self.study.existing_document(variant, choices), set()
