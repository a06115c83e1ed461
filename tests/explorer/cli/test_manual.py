"""The manual's `sh` blocks run page by page, with short searches. Those that need the reader's own files are `text`."""

import re
import shlex

import pytest

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SHORT = ("--evaluations", 400, "--workers", 1, "--set", "search.uncertainty_samples=16")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), flags=re.M | re.S)


def commands(page):
    return [line for block in blocks(page, "sh") for line in block.splitlines() if line.startswith("ship-explorer ")]


@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_every_command_runs(page, cli, tmp_path):
    (tmp_path / "studies").symlink_to(ROOT / "studies")
    for line in commands(page):
        words = shlex.split(line.replace("$PWD", str(tmp_path)), comments=True)[1:]
        ran = cli(*words, *SHORT * (words[0] == "run" or "--optimise" in words))
        assert ran.status == 0, f"{line}\n{ran.err}"


def test_the_tutorial_shows_true_output_up_to_its_search(cli):
    before_search = (ROOT / "docs/tutorial.md").read_text().split("ship-explorer run ")[0]
    examples = re.findall(r"^```sh\n(.*?)^```\s+```text\n(.*?)^```", before_search, flags=re.M | re.S)
    assert len(examples) == before_search.count("```text") > 0
    for lines, excerpt in examples:
        output = "".join(cli(*shlex.split(line)[1:]).out for line in lines.splitlines())
        printed = "\n".join(line.rstrip() for line in output.splitlines())
        for passage in excerpt.split("...\n"):
            assert passage.rstrip() in printed, lines


def test_the_python_examples_run():
    names = {}
    exec("".join(blocks(ROOT / "docs/python.md", "python")), names)
    assert names["cube"]["fuel_t"].size == 3
    assert names["best"]["feasible"].all()


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), flags=re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
