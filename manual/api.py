"""The API reference, from the docstrings of the public names."""

import inspect
from collections.abc import Iterator
from typing import Any

import docstring_parser

import evaluators
import explorer
from manual import markdown

PUBLIC = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in (explorer, evaluators)
    for name in package.__all__
}

_INTRODUCTION = """\
These are all the public names. [Python](python.md) shows how they work together. The examples assume
`import explorer, evaluators`, and those that name a file run from the repository's root."""


def parsed_docstring(public: Any) -> docstring_parser.Docstring:
    return docstring_parser.parse(inspect.getdoc(public) or "", docstring_parser.Style.GOOGLE)


def _call(name: str, function: Any) -> str:
    """Return a function's signature without its types, which the parameters' descriptions give in words."""
    parameters = inspect.signature(function).parameters.values()
    plain = [parameter.replace(annotation=inspect.Parameter.empty) for parameter in parameters]
    return f"`{name}{inspect.Signature(plain)}`"


def _section(name: str, public: Any) -> Iterator[str]:
    docstring = parsed_docstring(public)
    is_function = inspect.isfunction(public)
    yield f"## `{name}`"
    if is_function:
        yield _call(name, public)
    yield docstring.short_description or ""
    yield docstring.long_description or ""
    if docstring.params:
        rows = [(f"`{parameter.arg_name}`", parameter.description or "") for parameter in docstring.params]
        yield markdown.table(("Parameter" if is_function else "Attribute", "Meaning"), rows)
    if docstring.returns:
        yield f"**Returns:** {docstring.returns.description}"
    for error in docstring.raises:
        yield f"**Raises `{error.type_name}`:** {error.description}"
    for example in docstring.examples:
        yield f"```pycon\n{example.description}\n```"


def api_page() -> str:
    """Return the text of docs/api.md."""
    contents = [
        (markdown.link_to(name, f"`{name}`"), parsed_docstring(public).short_description or "")
        for name, public in PUBLIC.items()
    ]
    paragraphs = ["# API reference", _INTRODUCTION, markdown.table(("Name", "Purpose"), contents)]
    for name, public in PUBLIC.items():
        paragraphs += _section(name, public)
    return markdown.page("the docstrings", paragraphs)
