"""Ship Explorer: find the ship designs that no other beats on fuel, cost, payback and voyage time.

The names in `__all__` are the public API. Each is imported on first use, which keeps the command line quick to start.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from explorer.decision.shortlist import shortlist
    from explorer.errors import InputError, NoFeasibleDesignError, ResourceError
    from explorer.model.evaluation import compare, evaluate
    from explorer.results.merging import compare_fronts, merge_fronts
    from explorer.results.selection import filter_front, pick_design
    from explorer.study.loading import load_study
    from explorer.study.study import Study
    from explorer.workflows.audit import audit
    from explorer.workflows.designs import evaluate_designs, make_study
    from explorer.workflows.explore import explore
    from explorer.workflows.export import export_design, export_table, study_of_design
    from explorer.workflows.operation import assess, calibrate, combinator, simulate
    from explorer.workflows.output import write_figures, write_report
    from explorer.workflows.problem import pymoo_problem
    from explorer.workflows.sensitivity import analyse_sensitivity
    from explorer.workflows.stored import open_result
    from explorer.workflows.sweep import sweep

_MODULES = {
    "decision.shortlist": ("shortlist",),
    "errors": ("InputError", "NoFeasibleDesignError", "ResourceError"),
    "model.evaluation": ("compare", "evaluate"),
    "results.merging": ("compare_fronts", "merge_fronts"),
    "results.selection": ("filter_front", "pick_design"),
    "study.loading": ("load_study",),
    "study.study": ("Study",),
    "workflows.audit": ("audit",),
    "workflows.designs": ("evaluate_designs", "make_study"),
    "workflows.explore": ("explore",),
    "workflows.export": ("export_design", "export_table", "study_of_design"),
    "workflows.operation": ("assess", "calibrate", "combinator", "simulate"),
    "workflows.output": ("write_figures", "write_report"),
    "workflows.problem": ("pymoo_problem",),
    "workflows.sensitivity": ("analyse_sensitivity",),
    "workflows.stored": ("open_result",),
    "workflows.sweep": ("sweep",),
}
__all__ = sorted(name for names in _MODULES.values() for name in names)


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"explorer.{module}"), name)
    raise AttributeError(f"module 'explorer' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
