"""The pages of the manual that are made from the code say what the code says."""

import pytest

from explorer.schema.document import OLD_DEFAULTS
from manual import PAGES
from tests.explorer.schema.test_keys import KEYS
from tests.support import ROOT


def text_of(page):
    return (ROOT / "docs" / page).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES)
def test_the_page_is_current(page):
    assert text_of(page) == PAGES[page](), "Run `make docs`."


def test_the_reference_describes_every_key():
    page = text_of("keys.md")
    assert [(table.__name__, key) for table, key, field in KEYS if field.description not in page] == []


def test_the_page_on_formats_names_every_default_that_changed():
    page = text_of("formats.md")
    paths = [default.path.replace("*", "NAME") for defaults in OLD_DEFAULTS.values() for default in defaults]
    assert [path for path in paths if f"`{path}`" not in page] == []
