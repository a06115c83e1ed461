"""Ship Explorer: find the ship designs that no other beats on fuel, cost, payback and voyage time.

The names in `__all__` are the public API. Each is imported on first use, which keeps the command line quick to start.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from explorer.errors import InputError, NoFeasibleDesignError, ResourceError
    from explorer.model.evaluation import compare, evaluate
    from explorer.results.merging import compare_fronts, merge_fronts
    from explorer.results.selection import filter_front, pick_design
    from explorer.study.loading import load_study, make_study
    from explorer.study.study import Study
    from explorer.workflows.assess import assess
    from explorer.workflows.audit import audit
    from explorer.workflows.combinator import combinator, simulate
    from explorer.workflows.designs import evaluate_designs
    from explorer.workflows.explore import explore
    from explorer.workflows.export import export_design, export_table, study_of_design
    from explorer.workflows.output import write_figures, write_report
    from explorer.workflows.problem import pymoo_problem
    from explorer.workflows.sensitivity import analyse_sensitivity
    from explorer.workflows.stored import open_result
    from explorer.workflows.sweep import sweep

__all__ = [
    "InputError",
    "NoFeasibleDesignError",
    "ResourceError",
    "Study",
    "analyse_sensitivity",
    "assess",
    "audit",
    "combinator",
    "compare",
    "compare_fronts",
    "evaluate",
    "evaluate_designs",
    "explore",
    "export_design",
    "export_table",
    "filter_front",
    "load_study",
    "make_study",
    "merge_fronts",
    "open_result",
    "pick_design",
    "pymoo_problem",
    "simulate",
    "study_of_design",
    "sweep",
    "write_figures",
    "write_report",
]

_MODULES = {
    "errors": ("InputError", "NoFeasibleDesignError", "ResourceError"),
    "model.evaluation": ("compare", "evaluate"),
    "results.merging": ("compare_fronts", "merge_fronts"),
    "results.selection": ("filter_front", "pick_design"),
    "study.loading": ("load_study", "make_study"),
    "study.study": ("Study",),
    "workflows.assess": ("assess",),
    "workflows.audit": ("audit",),
    "workflows.combinator": ("combinator", "simulate"),
    "workflows.designs": ("evaluate_designs",),
    "workflows.problem": ("pymoo_problem",),
    "workflows.explore": ("explore",),
    "workflows.export": ("export_design", "export_table", "study_of_design"),
    "workflows.output": ("write_figures", "write_report"),
    "workflows.sensitivity": ("analyse_sensitivity",),
    "workflows.stored": ("open_result",),
    "workflows.sweep": ("sweep",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"explorer.{module}"), name)
    raise AttributeError(f"module 'explorer' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
