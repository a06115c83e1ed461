"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

StudyName = Annotated[str, Argument(metavar="STUDY", help="A study file, its folder, or a bundled study's name.")]
StudyOrResult = Annotated[str, Argument(metavar="STUDY|RESULT", help="A study, or a front's folder or .nc file.")]
Result = Annotated[Path, Argument(metavar="RESULT", help="An output folder or its .nc file.")]

Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="PATH=VALUE", help="Change a value of the study, or pin a variable. Repeatable."),
]
Output = Annotated[Path | None, Option("-o", "--output", metavar="FOLDER", help="Where to write.")]
Force = Annotated[bool, Option("--force", help="Replace earlier results.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Variant = Annotated[str | None, Option(metavar="NAME", help="A variant in place of the baseline.")]
Design = Annotated[int | None, Option(metavar="N", help="A design of the front, by its number.")]
Seed = Annotated[int | None, Option(metavar="N", help="The random seed.")]
Evaluations = Annotated[int | None, Option(metavar="N", help="How many designs a search may evaluate.")]
Resume = Annotated[bool, Option("--resume", help="Continue from the checkpoint in the output folder, if it has one.")]
MaxTime = Annotated[str | None, Option(metavar="TIME", help="Stop cleanly within this time, such as 90m or 1:30:00.")]

Workers = Annotated[int | None, Option(metavar="N", help="How many cores of this machine to use. Default: all.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Join a running Dask scheduler.")]
Cluster = Annotated[Path | None, Option(metavar="FILE", help="Start SLURM, PBS, SGE or LSF workers as this file says.")]
PrintScript = Annotated[bool, Option("--print-script", help="Print the job script of --cluster and submit nothing.")]
Wait = Annotated[str, Option(metavar="TIME", help="How long to wait for a worker.")]
Details = Annotated[bool, Option("--details", help="Print every value, range, saving and chance of the shortlist.")]
