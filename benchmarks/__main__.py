"""Run the benchmarks named on the command line, or all, and print their figures as Markdown."""

import compileall
import os
import platform
import sys
from importlib import import_module

import evaluators
import explorer
from explorer.model.compiling import load_kernels
from explorer.provenance import build
from explorer.wording import readable

SUITES = (
    "split",
    "peers",
    "fronts",
    "untuned",
    "ablation",
    "shortlists",
    "reporting",
    "rivals",
    "commands",
    "released",
    "draughts",
    "plants",
    "sails",
    "heat",
    "life",
    "weather",
    "compiling",
    "scaling",
    "slots",
    "large_files",
    "calibration",
    "battery",
)


def main(names: list[str]) -> int:
    load_kernels(scheduled=True)
    for package in (evaluators, explorer):  # as an installation does, whatever PYTHONDONTWRITEBYTECODE says
        compileall.compile_dir(package.__path__[0], quiet=1)
    print(f"{build()} on {os.cpu_count()} cores of {platform.machine()}, Python {platform.python_version()}")
    missed = 0
    for name in names or SUITES:
        print(f"\n### {name}\n\n| Figure | Measured | Target | Basis |\n|---|---:|---|---|")
        for figure in import_module(f"benchmarks.{name}").figures():
            missed += not figure.met
            target = figure.target + ("" if figure.met else " **missed**")
            print(
                f"| {figure.what} | {readable(float(f'{figure.value:.4g}'))} | {target} | {figure.basis} |", flush=True
            )
    return missed


if __name__ == "__main__":
    sys.exit(bool(main(sys.argv[1:])))
