"""Print a page to A4, and read the sheets back with Poppler."""

import html
import re
import subprocess
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.image import imread

PIXELS_A_POINT = 3
_SHEET = re.compile(r'<page width="([\d.]+)" height="[\d.]+">(.*?)</page>', re.DOTALL)
_WORD = re.compile(r'<word xMin="(\S+)" yMin="(\S+)" xMax="(\S+)" yMax="(\S+)">(.*?)</word>')


class Word(NamedTuple):
    """A word and its box, in points from the sheet's upper left corner."""

    text: str
    left: float
    top: float
    right: float
    bottom: float

    @property
    def x(self):
        return (self.left + self.right) / 2

    @property
    def y(self):
        return (self.top + self.bottom) / 2


@dataclass(frozen=True)
class Sheet:
    file: Path
    number: int
    width: float
    words: list[Word]
    text: str  # in the order in which it is drawn, with no white space

    def picture(self):
        """Return red, green and blue from 0 to 1, by row and column."""
        only_this = ["-f", str(self.number), "-l", str(self.number)]
        png = _run("pdftoppm", "-png", "-r", str(72 * PIXELS_A_POINT), *only_this, self.file)
        return np.asarray(imread(BytesIO(png)))[..., :3]


def _run(*command):
    return subprocess.run(command, check=True, capture_output=True).stdout


def squeezed(text):
    """Return the text without white space, so that it is found however its lines are broken."""
    return "".join(text.split())


def print_to_a4(page, file):
    """Return the sheets that the browser prints."""
    page.pdf(path=file, format="A4")
    texts = _run("pdftotext", "-raw", file, "-").decode().split("\f")
    sheets = []
    for index, (width, body) in enumerate(_SHEET.findall(_run("pdftotext", "-bbox", file, "-").decode())):
        words = [Word(html.unescape(text), *map(float, box)) for *box, text in _WORD.findall(body)]
        sheets.append(Sheet(file, index + 1, float(width), words, squeezed(texts[index])))
    return sheets
