"""Several fronts side by side, and as one."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from explorer.errors import InputError
from explorer.labelled import labelled
from explorer.results.checkpoint import differences, study_changes
from explorer.results.front import front_scores, objectives_of, presentation_order, reopen, require_front
from explorer.results.pareto import hypervolume, non_dominated
from explorer.results.storage import stored_study
from explorer.study.variables import BASELINE


def _name(front: xr.Dataset, index: int) -> str:
    return front.encoding.get("source", f"front {index + 1}")


def _common_objectives(fronts: Sequence[xr.Dataset]) -> list[str]:
    if not fronts:
        raise InputError("There is no front to compare.")
    for index, front in enumerate(fronts):
        require_front(front)
        if set(objectives_of(front)) != set(objectives_of(fronts[0])):
            theirs, first = (", ".join(objectives_of(one)) for one in (front, fronts[0]))
            raise InputError(
                f"{_name(front, index)} has the objectives {theirs}, but {_name(fronts[0], 0)} has {first}."
            )
    return objectives_of(fronts[0])


def _scores(fronts: Sequence[xr.Dataset]) -> list[np.ndarray]:
    objectives = _common_objectives(fronts)
    return [front_scores(front)[:, [objectives_of(front).index(name) for name in objectives]] for front in fronts]


def compare_fronts(fronts: Sequence[xr.Dataset]) -> xr.Dataset:
    """Measure several fronts against each other, such as those of different seeds.

    Args:
        fronts: Fronts with the same objectives.

    Returns:
        A Dataset along `result`. It has each front's `hypervolume` on a common scale, its numbers of `designs` and
        `evaluations`, and as `unbeaten` how many of its designs no other front beats.

    Example:
        >>> study = explorer.load_study("trawler")
        >>> fronts = [explorer.explore(study, seed=seed, evaluations=200, workers=1) for seed in (1, 2)]
        >>> explorer.compare_fronts(fronts)["hypervolume"].sizes["result"]
        2
    """
    scores = _scores(fronts)
    pooled, owner = np.vstack(scores), np.repeat(np.arange(len(scores)), [len(part) for part in scores])
    joint = pooled[non_dominated(pooled)]
    on_joint = {row.tobytes() for row in joint}
    unbeaten = np.bincount(owner, [row.tobytes() in on_joint for row in pooled], len(scores)).astype(int)
    variables = {
        "hypervolume": labelled("result", [hypervolume(part, joint) for part in scores], "Hypervolume"),
        "designs": labelled("result", [len(part) for part in scores], "Designs"),
        "unbeaten": labelled("result", unbeaten, "Designs that no other front beats"),
        "evaluations": labelled("result", [front.attrs["evaluations"] for front in fronts], "Evaluations"),
    }
    names = [_name(front, index) for index, front in enumerate(fronts)]
    return xr.Dataset(variables, {"result": names}, {"joint_hypervolume": hypervolume(joint, joint)})


def merge_fronts(fronts: Sequence[xr.Dataset]) -> xr.Dataset:
    """Join the fronts of several searches of one study.

    Args:
        fronts: Fronts whose studies differ only in `[search]`, and which have the same objectives.

    Returns:
        A front with the designs that no other beats, numbered anew.

    Raises:
        InputError: The fronts are of different studies.

    Example:
        >>> study = explorer.load_study("trawler")
        >>> fronts = [explorer.explore(study, seed=seed, evaluations=200, workers=1) for seed in (1, 2)]
        >>> merged = explorer.merge_fronts(fronts)
        >>> merged["fuel_t"].min().item() == min(front["fuel_t"].min().item() for front in fronts)
        True
    """
    pooled, first = np.vstack(_scores(fronts)), stored_study(fronts[0])
    for index, front in enumerate(fronts):
        other = reopen(front)[0].study  # which warns of figures that no longer hold
        changes = [change for change in study_changes(first, other) if not change.startswith("search.")]
        ours, theirs = ({"reference": study.reference_document(BASELINE)} for study in (first, other))
        if changes := changes or list(differences(ours, theirs)):
            raise InputError(*(f"{_name(front, index)} is of another study: {change}." for change in changes))
    own = (name for name, values in fronts[0].data_vars.items() if "design" in values.dims and name != "plant")
    shared = [name for name in own if all(name in front for front in fronts)]
    kept = non_dominated(pooled)
    merged = xr.concat([front[shared] for front in fronts], "design", data_vars="all", combine_attrs="override")
    merged = merged.isel(design=kept[presentation_order(pooled[kept])]).assign_coords(design=np.arange(len(kept)))
    merged.encoding = {}
    return merged.assign_attrs(
        evaluations=sum(int(front.attrs["evaluations"]) for front in fronts),
        stop_reason="merged from fronts with the seeds " + ", ".join(str(front.attrs["seed"]) for front in fronts),
        non_dominated=len(kept),
        convergence='{"evaluations": [], "hypervolume": []}',
    )
