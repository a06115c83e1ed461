"""How the variables of a design reach the ship, while some of her options are on board."""

from collections.abc import Collection

from explorer.schema.document import ShipSpec
from explorer.schema.likes import followers
from explorer.schema.options import as_fitted, changed_path, options_in, overlap, paths_set_by, split_option_path
from explorer.schema.paths import Document, value_at
from explorer.ship.checks import applies
from explorer.study.variables import Variable, is_number


class Refit:
    """Tells which variables still count in a ship with the options `on_board`.

    What an option sets wins over a variable. The `fitted` options are those on board now or later.
    """

    def __init__(self, document: Document, fitted: Collection[str], on_board: Collection[str]) -> None:
        self.document = as_fitted(document, on_board)
        self._fitted = fitted
        self._on_board = on_board
        options = options_in(document)
        self._paths_set_by_options = [path for name in on_board for path in paths_set_by(options[name])]

    def _is_overruled(self, variable: Variable) -> bool:
        """Return whether an option on board sets the same key as this variable."""
        if variable.drawn:
            return False  # a draw from a distribution scales the option's value too
        is_whole_table = any(isinstance(choice, dict) or choice is False for choice in variable.choices)
        return not is_whole_table and any(overlap(variable.path, path) for path in self._paths_set_by_options)

    def target_of(self, variable: Variable) -> str | None:
        """Return the path in the ship as she now is that a real-valued variable sets, if there is one."""
        option, _ = split_option_path(variable.path)
        if option:
            path = changed_path(variable.path) or variable.path
            return path if option in self._on_board else None
        is_removed = self._on_board and not is_number(value_at(self.document, variable.path))
        return None if is_removed or self._is_overruled(variable) else variable.path

    def with_followers(self, path: str) -> list[str]:
        """Return `path`, and those of the tables that are like its own and so take its value."""
        return [path, *followers(self.document, path)]

    def is_affected_by(self, ship: ShipSpec, variable: Variable) -> bool:
        """Return whether a variable makes a difference now, or may after a later refit."""
        option, key = split_option_path(variable.path)
        if option:
            return key in ("", "fitted") or option in self._fitted
        has_more_to_come = len(self._fitted) > len(self._on_board)
        applies_now = any(applies(ship, path) for path in self.with_followers(variable.path))
        return not self._is_overruled(variable) and (has_more_to_come or applies_now)
