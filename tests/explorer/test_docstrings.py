"""Every public name says what it takes and returns, and has an example that runs."""

import doctest
import inspect

import docstring_parser
import pytest

import explorer
from tests.support import ROOT

FUNCTIONS = [name for name in explorer.__all__ if inspect.isfunction(getattr(explorer, name))]


def docstring_of(name):
    return inspect.getdoc(getattr(explorer, name))


def marked_if_it_searches(name):
    return pytest.param(name, marks=[pytest.mark.search] if "explorer.explore(" in docstring_of(name) else [])


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_describes_each_parameter_and_its_result(name):
    described = docstring_parser.parse(docstring_of(name), docstring_parser.Style.GOOGLE)
    parameters = inspect.signature(getattr(explorer, name)).parameters
    assert [parameter.arg_name for parameter in described.params] == list(parameters)
    assert described.returns.description


@pytest.mark.parametrize("name", [marked_if_it_searches(name) for name in explorer.__all__])
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "studies").symlink_to(ROOT / "studies")
    example = doctest.DocTestParser().get_doctest(docstring_of(name), {"explorer": explorer}, name, None, None)
    outcome = doctest.DocTestRunner(verbose=False).run(example)
    assert outcome.attempted > 0
    assert outcome.failed == 0
