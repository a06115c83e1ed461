"""Write the generated pages into docs/."""

from pathlib import Path

from manual import PAGES

for name, text_of_page in PAGES.items():
    (Path(__file__).parents[1] / "docs" / name).write_text(text_of_page(), encoding="utf-8")
