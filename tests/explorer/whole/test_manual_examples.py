"""Every TOML example in the manual goes through a short `run` to its report.

A new example is found by itself. If it names a file of the reader's, add that to `manual_examples.OWN_FILES`.
If it is meant for another kind of ship than the one it is laid over, add it to `manual_examples.HOST_BY_PHRASE`.
"""

import pytest

from tests.explorer.whole.manual_examples import HOSTS, PAGES, examples, toml_blocks, write_study
from tests.plant_checks import check_exported_plant, run_to_report, succeed

SHORT = ("--evaluations", 600, "--set", "search.uncertainty_samples=16")


def fitting_study(cli, example, folder):
    """Return the first bundled study that is valid with the example laid over it."""
    refusals = []
    for host in example.hosts:
        study = write_study(example, host, folder / host)
        if (checked := cli("check", study)).status == 0:
            return study
        refusals.append(f"Over {host}: {checked.err}")
    pytest.fail("\n".join([f"No bundled study takes this example:\n{example.text}", *refusals]))


@pytest.mark.search
@pytest.mark.parametrize("example", examples(), ids=lambda example: example.name)
def test_an_example_runs_to_its_report(example, cli, tmp_path):
    if example.is_cluster_file:  # there is no batch system to run on, so it goes as far as the job's script
        (tmp_path / "cluster.toml").write_text(example.text)
        script = succeed(cli, "run", HOSTS[0], "--cluster", "cluster.toml", "--print-script")
        assert example.tables["job"]["walltime"] in script
        return
    result = tmp_path / "result"
    plants = run_to_report(cli, fitting_study(cli, example, tmp_path), result, *SHORT)
    check_exported_plant(cli, result, plants[0], "plant")


def test_no_example_is_passed_over():
    marked = sum(page.read_text().count("```toml") for page in PAGES)
    assert len(examples()) >= marked > 0
    assert any('catalogue = "man_2024"' in example.text for example in examples())


def test_examples_are_found_however_they_are_set_off():
    page = "Text\n\n```toml\na = 1\n```\n\n```\n[b]\n```\n\n    [c]\n\n    d = 2\n\n```python\ne = 3\n```\n\n    f,g\n"
    assert toml_blocks(page) == ["a = 1\n", "[b]\n", "[c]\n\nd = 2\n"]
