"""The pages of the manual that are made from the code. `make docs` writes them, and a test keeps them current."""

from manual.api import api_page
from manual.keys import keys_page

PAGES = {"keys.md": keys_page, "api.md": api_page}
