"""Commands that work on one study (new, check, evaluate, compare, audit), or on none (schema, compile)."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from explorer.cli.options import Design, Force, Json, Output, Settings, StudyName, StudyOrResult, Variant
from explorer.errors import InputError


def new(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="Where to put the study.")],
    original: Annotated[str | None, Option("--from", metavar="NAME", help="The study to start from.")] = None,
    ais: Annotated[Path | None, Option(metavar="FILE", help="Draft the study from this AIS export.")] = None,
    ship: Annotated[
        str | None, Option(metavar="TYPE", help="Draft it from --set values, such as for a tanker.")
    ] = None,
    mmsi: Annotated[int | None, Option(metavar="N", help="The ship to take from an export with several.")] = None,
    settings: Settings = None,
    force: Force = False,
) -> None:
    """Start a study of your own."""
    from explorer.cli.parsing import overrides
    from explorer.cli.terminal import say, tell
    from explorer.workflows.new import STARTER, copy_study, draft_study

    drafted_from = ais or ship
    too_many = sum(origin is not None for origin in (original, ais, ship)) > 1
    if too_many or (settings and drafted_from is None) or (mmsi is not None and not ais):
        raise InputError("Give either --from NAME, --ship TYPE with --set, or --ais FILE with any --mmsi and --set.")
    if drafted_from is not None:
        given = overrides(settings) | ({} if mmsi is None else {"voyage.mmsi": mmsi})
        files, notes = draft_study(drafted_from, folder, given, replace=force)
        for note in notes:
            tell(f"Note: {note}")
    else:
        files = copy_study(original or STARTER, folder, replace=force)
    advice = 'Replace the values marked "guess"' if drafted_from else "Edit the study"
    say(f"Wrote {', '.join(map(str, files))}.\n{advice}, then: ship-explorer run {folder}")


def check(study: StudyName, settings: Settings = None, as_json: Json = False) -> None:
    """Validate a study and its tables."""
    from explorer.cli.parsing import study_from
    from explorer.cli.terminal import print_json, say
    from explorer.study.notes import redundancy_notes, study_notes
    from explorer.workflows.explore import search_space

    loaded = study_from(study, settings)
    if loaded.settings.search:
        search_space(loaded)
    route, notes = loaded.baseline.route, [*study_notes(loaded), *redundancy_notes(loaded)]
    counts = {
        "steps": len(route.steps),
        "variants": len(loaded.variants) - 1,
        "variables": len(loaded.variables),
        "leg speeds": len(route.legs),
    }
    if as_json:
        print_json({"valid": True, **{name.replace(" ", "_"): count for name, count in counts.items()}, "notes": notes})
        return
    listed = ", ".join(f"{name}: {count:,}" for name, count in counts.items())
    say(f"{loaded.label} is valid. {listed.capitalize()}.")
    for note in notes:
        say(f"Note: {note}")


def schema() -> None:
    """Print the JSON Schema of a study file, for editors.

    Save it with `ship-explorer schema > study.schema.json`, and make `#:schema ./study.schema.json` the first line of
    the study. Editors that use Taplo then complete, explain and check its keys.
    """
    from explorer.cli.terminal import print_json
    from explorer.schema.json_schema import study_schema

    print_json(study_schema())


def evaluate(
    study: StudyOrResult,
    variant: Variant = None,
    design: Design = None,
    settings: Settings = None,
    output: Output = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Sail one design, step by step."""
    from explorer.cli import study_views
    from explorer.cli.parsing import study_or_design
    from explorer.cli.terminal import print_json
    from explorer.model import evaluation as model

    loaded = study_or_design(study, settings, design)
    name = variant or loaded.default_variant
    evaluation = model.evaluate(loaded, name)
    study_views.print_notes(loaded)
    study_views.print_reference_note(loaded, name)
    if output:
        from explorer.workflows.output import write_study_page

        write_study_page(loaded, [name], output, replace=force)
    if as_json:
        print_json(study_views.evaluation_json(evaluation))
    else:
        study_views.print_evaluation(evaluation, name)


def compare(
    study: StudyName, settings: Settings = None, output: Output = None, force: Force = False, as_json: Json = False
) -> None:
    """Set the baseline and each variant side by side."""
    from explorer.cli import study_views
    from explorer.cli.parsing import study_from
    from explorer.cli.terminal import print_json
    from explorer.model import evaluation as model

    loaded = study_from(study, settings)
    evaluations = {name: model.evaluate(loaded, name) for name in loaded.variants}
    study_views.print_notes(loaded)
    if output:
        from explorer.workflows.output import write_study_page

        write_study_page(loaded, loaded.variants, output, replace=force)
    if as_json:
        print_json({name: study_views.evaluation_json(evaluation) for name, evaluation in evaluations.items()})
    else:
        study_views.print_comparison(evaluations, loaded.reference)


def audit(study: StudyOrResult, design: Design = None, settings: Settings = None, as_json: Json = False) -> None:
    """Check the load split against a mixed-integer programme and an exhaustive search."""
    from explorer.cli.parsing import study_or_front
    from explorer.cli.study_views import print_audit
    from explorer.cli.terminal import print_json, progress_bar, tell
    from explorer.study.study import Study
    from explorer.workflows.audit import run_audit

    subject = study_or_front(study, settings, design)
    if settings and not isinstance(subject, Study):
        raise InputError("--set cannot change a result. Export a design, and audit that.")
    with progress_bar("audit") as progress:
        findings = run_audit(subject, design, progress)
    if as_json:
        print_json(findings.to_pandas().to_dict(orient="index"))
    else:
        print_audit(findings)
    if not findings["passed"].all():
        tell("The audit failed. That is a fault in Ship Explorer: please report it with this study.")
        raise Exit(1)


def compile_kernels() -> None:
    """Fill the cache of compiled kernels ahead of time, as for a container or a cluster."""
    from explorer.cli.terminal import progress_bar, say
    from explorer.workflows.compiling import fill_cache

    with progress_bar("compile") as progress:
        folder = fill_cache(progress)
    say(f"The kernels are in {folder}.")
