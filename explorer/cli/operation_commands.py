"""Commands for a ship in service: combinator, simulate, assess and calibrate."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from explorer.cli.options import Force, Json, Output, Settings, StudyName, Variant


def _run(name: str, study: str, settings: list[str] | None, output: Path | None, as_json: bool, **options: Any) -> Path:
    import explorer
    from explorer.cli.analysis_views import dataset_json
    from explorer.cli.operation_views import VIEWS
    from explorer.cli.parsing import output_folder, study_from
    from explorer.cli.terminal import print_json

    loaded = study_from(study, settings)
    with output_folder(output, loaded.name, name) as folder:
        result = getattr(explorer, name)(loaded, folder=folder, **options)
    if as_json:
        print_json({"folder": folder, **dataset_json(result)})
    else:
        VIEWS[result.attrs["ship_explorer"]](result)
    return folder


def _of_propeller(name: str, summary: str) -> Callable[..., None]:
    def command(
        study: StudyName,
        variant: Variant = None,
        settings: Settings = None,
        output: Output = None,
        force: Force = False,
        as_json: Json = False,
    ) -> None:
        from explorer.cli.terminal import tell

        tell(f"Wrote {_run(name, study, settings, output, as_json, variant=variant, force=force)}")

    command.__name__, command.__doc__ = name, summary
    return command


combinator = _of_propeller("combinator", "Find the best pitch and rpm over thrust and advance speed.")
simulate = _of_propeller("simulate", "Simulate fixed and optimal pitch control through a rise in resistance.")


def _of_log(name: str, summary: str) -> Callable[..., None]:
    def command(
        logs: Annotated[list[Path], Argument(metavar="LOG...", help="Logs or noon reports, in any order.")],
        study: Annotated[str, Option("--study", metavar="STUDY", help="The study of the ship that made the log.")],
        settings: Settings = None,
        output: Output = None,
        force: Force = False,
        as_json: Json = False,
    ) -> None:
        from explorer.cli.terminal import tell

        folder = _run(name, study, settings, output, as_json, logs=logs, force=force)
        tell(f"\nResults are in {folder}. Open {folder / 'report.html'}.")

    command.__name__, command.__doc__ = name, summary
    return command


assess = _of_log("assess", "Assess energy performance from a ship's log, and write its profile as a voyage.")
calibrate = _of_log("calibrate", "Fit a study to a ship's log, and judge it on the log's later part.")
