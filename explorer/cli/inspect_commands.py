"""Commands that read a result: show, report and export."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from explorer.cli.options import Design, Details, Force, Json, Output, Result
from explorer.errors import InputError

if TYPE_CHECKING:
    from xarray import Dataset

LISTED = 20
DEFAULT_PLANTS = 5  # as in `explorer.shortlist`, which takes too long to import for `--help`

Where = Annotated[
    list[str] | None, Option(metavar="CONDITION", help='Keep designs that meet it, such as "payback_years<5".')
]
Sort = Annotated[str | None, Option(metavar="NAME", help="Sort by a metric or variable; -NAME for descending.")]
Knee = Annotated[bool, Option("--knee", help="Pick the balanced design.")]
Weights = Annotated[str | None, Option(metavar="NAME=W,...", help="Pick by weights on the objectives.")]
Shortlist = Annotated[
    int | None, Option("--shortlist", metavar="[N]", help="Cut the front down to a few distinct plants. Default: 5.")
]
Plant = Annotated[int | None, Option(metavar="N", help="A plant of the shortlist, by its number.")]


def with_shortlist_count(arguments: list[str]) -> list[str]:
    """Typer has no option whose value may be left out."""
    counted = []
    for argument, following in zip(arguments, [*arguments[1:], ""], strict=False):
        counted.append(argument)
        if argument == "--shortlist" and not following.lstrip("-").isdecimal():
            counted.append(str(DEFAULT_PLANTS))
    return counted


def _narrowed(
    whole: "Dataset", where: list[str] | None, sort: str | None, count: int | None, plant: int | None
) -> "Dataset":
    from explorer.results.selection import filter_front

    if count is None and plant is None:
        return filter_front(whole, where or (), sort)
    from explorer.decision.shortlist import as_shortlist

    plants = as_shortlist(whole, count, where or ())
    return filter_front(plants, (), sort) if sort else plants


def _picked(front: "Dataset", design: int | None, knee: bool, weights: str | None, plant: int | None) -> int | None:
    from explorer.cli.parsing import weights_from
    from explorer.results.selection import pick_design

    if (design is not None) + knee + (weights is not None) + (plant is not None) > 1:
        raise InputError("Give only one of --design, --knee and --weights, or --plant.")
    if plant is not None:
        from explorer.decision.shortlist import design_of_plant

        return design_of_plant(front, plant)
    return pick_design(front, weights_from(weights) if weights else None) if knee or weights else design


def _show_design(front: "Dataset", number: int, as_json: bool) -> None:
    from explorer.cli import front_views, study_views
    from explorer.cli.terminal import print_json, say
    from explorer.decision.parts import joined_like_parts
    from explorer.decision.specification import specification
    from explorer.model.evaluation import detail_dataset
    from explorer.results.front import one_design, reopen
    from explorer.wording import listing

    chosen = one_design(front, number)
    model, designs = reopen(chosen)
    evaluation = detail_dataset(model.study, model.detail(designs[0]))
    if as_json:
        print_json({**front_views.design_records(chosen)[0], **study_views.evaluation_json(evaluation)})
        return
    say(f"It has {listing([part.phrase for part in joined_like_parts(specification(model, designs[0]))])}.")
    front_views.print_side_by_side(front, {"": number}, every_metric=True)
    say()
    study_views.print_steps(evaluation)


def _export_command(results: list[Path], output: Path | None, count: int | None, where: list[str] | None) -> str:
    """Return the start of the command that exports a plant of the shortlist that is shown."""
    if output:
        return shlex.join(["ship-explorer", "export", str(output)])
    result = str(results[0]) if len(results) == 1 else "RESULT"
    conditions = [word for condition in where or () for word in ("--where", condition)]
    return shlex.join(["ship-explorer", "export", result, "--shortlist", str(count), *conditions])


def _show_shortlist(whole: "Dataset", plants: "Dataset", command: str, as_json: bool, details: bool) -> None:
    from explorer.cli import front_views, shortlist_views
    from explorer.cli.terminal import print_json

    if as_json:
        designs = {"designs": front_views.design_records(plants)}
        return print_json(front_views.front_facts(plants) | shortlist_views.shortlist_json(plants) | designs)
    front_views.print_summary(whole, advises=False)
    shortlist_views.print_shortlist(plants, command, details=details)


def _show_other(result: "Dataset", as_json: bool) -> None:
    from explorer.cli import analysis_views, operation_views
    from explorer.cli.terminal import print_json

    views = {"sweep": analysis_views.print_sweep, "sensitivity": analysis_views.print_indices, **operation_views.VIEWS}
    if as_json:
        print_json(analysis_views.dataset_json(result))
    else:
        views[result.attrs["ship_explorer"]](result)


def show(
    results: Annotated[list[Path], Argument(metavar="RESULT...", help="One result, or several fronts to compare.")],
    where: Where = None,
    sort: Sort = None,
    limit: Annotated[
        int | None, Option(metavar="N", min=1, help=f"Designs to list. Default: {LISTED}; all in JSON.")
    ] = None,
    design: Design = None,
    knee: Knee = False,
    weights: Weights = None,
    merge: Annotated[bool, Option("--merge", help="Merge the fronts into one, and write it with -o.")] = False,
    output: Output = None,
    force: Force = False,
    as_json: Json = False,
    shortlist: Shortlist = None,
    plant: Plant = None,
    details: Details = False,
) -> None:
    """Inspect a result: shortlist, filter, sort, pick a design, compare fronts."""
    from explorer.cli import front_views
    from explorer.cli.terminal import print_json, say, tell
    from explorer.results.merging import compare_fronts, merge_fronts
    from explorer.workflows.output import save_result
    from explorer.workflows.stored import opened_results

    picks_a_design = design is not None or knee or weights
    if details and shortlist is None and not picks_a_design:  # a shortlist numbers its designs anew
        shortlist = DEFAULT_PLANTS
    is_short = shortlist is not None or plant is not None
    selects = where or sort or picks_a_design or is_short
    with opened_results(results) as opened:
        if len(opened) > 1 and not (merge or output):
            if selects:
                raise InputError("To select from several fronts, add --merge.")
            comparison = compare_fronts(opened)
            if as_json:
                return print_json(comparison.to_pandas().reset_index().to_dict("records"))
            return front_views.print_front_comparison(comparison)
        if opened[0].attrs["ship_explorer"] != "front" and not (selects or merge or output):
            return _show_other(opened[0], as_json)
        whole = merge_fronts(opened) if len(opened) > 1 else opened[0]
        if "featured_design" in whole and not (selects or limit or as_json):  # a stored shortlist is shown as one
            shortlist, is_short = whole.sizes["shortlisted"], True
        front = _narrowed(whole, where, sort, shortlist, plant)
        if output:
            save_result(front, output, replace=force)
            tell(f"Wrote {front.sizes['design']:,} designs to {output}.")
        if (number := _picked(front, design, knee, weights, plant)) is not None:
            return _show_design(front if is_short else whole, number, as_json)
        if is_short and not (sort or limit):
            return _show_shortlist(whole, front, _export_command(results, output, shortlist, where), as_json, details)
        if as_json:
            return print_json(
                {
                    **front_views.front_facts(front),
                    "designs": front_views.design_records(front.isel(design=slice(limit))),
                }
            )
        front_views.print_summary(whole)
        if where:
            say(f"{front.sizes['design']:,} of them meet {' and '.join(where)}.\n")
        if front.sizes["design"] and (where or sort or limit):
            front_views.print_designs(front, limit or LISTED, (sort or "").removeprefix("-"))
        elif front.sizes["design"]:
            front_views.print_picks(front)


def report(
    result: Result,
    figures: Annotated[
        list[str] | None, Option(metavar="png|svg", help="Also write static figures. Repeatable.")
    ] = None,
    output: Output = None,
    force: Force = False,
) -> None:
    """Write a result's report.html again, and figures for papers."""
    from explorer.cli.terminal import say
    from explorer.workflows.output import report_on
    from explorer.workflows.stored import opened_results

    formats = [kind.strip().lower() for text in figures or [] for kind in text.split(",")]
    own_folder = result if result.is_dir() else result.parent
    with opened_results([result]) as (opened,):
        written = report_on(opened, output or own_folder, formats, replace=force or output in (None, own_folder))
    for path in written:
        say(f"Wrote {path}")


def export(
    result: Result,
    design: Design = None,
    knee: Knee = False,
    weights: Weights = None,
    where: Where = None,
    sort: Sort = None,
    table: Annotated[str | None, Option("--format", metavar="csv|xlsx", help="Export the front as a table.")] = None,
    output: Annotated[
        Path | None, Option("-o", "--output", metavar="PATH", help="A folder, or a .csv or .xlsx file.")
    ] = None,
    force: Force = False,
    shortlist: Shortlist = None,
    plant: Plant = None,
) -> None:
    """Write a design as a study of its own, or the front as CSV or xlsx."""
    from explorer.cli.parsing import output_folder
    from explorer.cli.terminal import say
    from explorer.workflows.export import export_design, export_table
    from explorer.workflows.stored import opened_results

    with opened_results([result]) as (whole,):
        front = _narrowed(whole, where, sort, shortlist, plant)
        number, names_file = (
            _picked(front, design, knee, weights, plant),
            output and output.suffix.lower() in (".csv", ".xlsx"),
        )
        if number is None and not (table or names_file):
            raise InputError(
                "Say what to export: --plant N, --design N, --knee or --weights for a study; "
                "--format csv or xlsx for a table."
            )
        with output_folder(output, front.attrs["name"], "export") as place:
            if number is not None and not (table or names_file):
                written = export_design(front, number, place, force=force)
            else:
                from explorer.results.front import one_design

                rows = front if number is None else one_design(front, number)
                written = export_table(rows, place if names_file else place / f"front.{table}", force=force)
    say(f"Wrote {written}")
