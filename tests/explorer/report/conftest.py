"""A real browser with no network, and small results to report on."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

import explorer
from explorer.decision.recommendation import Recommendation
from explorer.report.pages import result_page
from explorer.results.front import front_dataset, search_model
from explorer.search.space import Space
from explorer.study.loading import bundled_studies

FLAGS = ["--disable-gpu", "--disable-3d-apis", "--disable-background-networking", "--disable-component-update"]
SETTLED = """async () => {
  const frame = () => new Promise(requestAnimationFrame);
  await frame();
  for (let n = 0; n < 600; n++) if ((await frame(), document.body.ariaBusy === "false")) return;
  throw new Error("The charts were never drawn.");
}"""
HOSTILE = ["</script><b>", "=1+1", r"$\frac{$ &amp; %{x}"]


def unavailable(reason):
    if os.environ.get("REQUIRE_BROWSER") == "1":
        pytest.fail(f"REQUIRE_BROWSER=1, but {reason}.")
    pytest.skip(f"The report is not tested in a browser: {reason}.")


@pytest.fixture(scope="module")  # Playwright runs an event loop, which must not outlive these tests
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        unavailable("there is no chromium on PATH")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        unavailable("playwright is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


class Report:
    """An open page."""

    def __init__(self, page):
        self.page = page
        self.settle()

    def settle(self):
        self.page.evaluate(SETTLED)

    def text(self, selector="body"):
        return self.page.locator(selector).first.inner_text().replace("\N{NO-BREAK SPACE}", " ")

    def cells(self, selector):
        script = "(rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent))"
        return self.page.eval_on_selector_all(f"{selector} tbody tr", script)

    def traces(self, chart):
        """What Plotly was given for the first visible chart of this name."""
        return self.page.locator(f'[data-name="{chart}"]:visible [data-chart]').first.evaluate("(node) => node.data")

    def choose(self, label, option):
        self.page.locator(f'select[data-label="{label}"]:visible').first.select_option(label=option)
        self.settle()

    def box(self, selector):
        self.page.locator(selector).evaluate("(node) => node.scrollIntoView({block: 'center'})")
        return self.page.locator(selector).bounding_box()

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=4)
        self.page.mouse.up()
        self.settle()

    def brush(self, key, low, high):
        """Drag along a parallel axis, between two shares of its height."""
        box = self.box(f'.grip[data-key="{key}"]')
        foot, height = box["y"] + box["height"] - 8, box["height"] - 16
        self.drag(*((box["x"] + box["width"] / 2, foot - share * height) for share in (low, high)))

    def section(self, title):
        """Return the selector of the section with this heading."""
        return f'section:has(> h2[id="{title.lower().replace(" ", "-")}"])'

    def resize(self, width, height):
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.wait_for_function("(width) => document.documentElement.scrollWidth <= width", arg=width)
        self.settle()

    @property
    def picked(self):
        """The number of the picked design of the front."""
        kind, number = self.text("#picked-title").split()
        assert kind == "Design"
        return int(number)


@pytest.fixture
def show(browser, tmp_path):
    """Opens HTML from a file. The test fails if the page logs an error or asks for anything else."""
    context, problems = browser.new_context(offline=True), []
    context.set_default_timeout(120_000)  # only ends a hang: a busy machine can take over 20 s to load a page

    def open_page(html):
        file = tmp_path / f"report-{len(context.pages)}.html"
        file.write_text(html, encoding="utf-8")
        page = context.new_page()
        page.set_viewport_size({"width": 1366, "height": 800})
        page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(error.stack))
        page.on("request", lambda request: request.url == file.as_uri() or problems.append(request.url))
        page.goto(file.as_uri())
        assert problems == []
        return Report(page)

    yield open_page
    context.close()
    assert problems == []


@pytest.fixture(scope="session")
def trawler():
    return explorer.load_study("trawler")


@pytest.fixture(scope="session")
def front(tmp_path_factory):
    """The trawler's, with uncertainty, as read back from front.nc."""
    folder = tmp_path_factory.mktemp("run")
    uncertain = {"uncertainty": {"hull": {"resistance_factor": {"min": 0.9, "max": 1.1}}}}
    study = explorer.load_study("trawler", uncertain | {"search.uncertainty_samples": 16})
    explorer.explore(study, evaluations=2000, folder=folder)
    return explorer.open_result(folder)


@pytest.fixture(scope="session")
def random_front():
    """Feasible designs drawn at random and stored as a front: quicker than a search, and more varied."""

    def draw(study, size, tries):
        model = search_model(study)
        space = Space(model)
        designs = space.decode(np.random.default_rng(0).random((tries, space.size)))
        outcome = model.evaluate(designs)
        rows = np.flatnonzero(outcome.violation == 0)[:size]
        assert len(rows) == size
        facts = {
            "objectives": study.settings.search.objectives,
            "seed": 0,
            "evaluations": tries,
            "stop_reason": "drawn",
        }
        return front_dataset(model, designs[rows], outcome.metrics[rows], outcome.low_pitch[rows], **facts)

    return draw


@pytest.fixture(scope="session")
def varied_front(random_front):
    """Forty trawlers, which differ enough to make a shortlist of several plants."""
    objectives = ["fuel_t", "annual_cost", "capex", "voyage_time_h"]
    return random_front(explorer.load_study("trawler", {"search.objectives": objectives}), 40, 600)


@pytest.fixture(scope="session")
def varied_page(varied_front):
    return result_page(varied_front)


@pytest.fixture(scope="session")
def varied_advice(varied_front):
    """The words on each plant of `varied_page`."""
    plants = Recommendation(explorer.shortlist(varied_front)).plants
    assert len(plants) > 1
    return plants


@pytest.fixture
def poppler():
    """Needs the programs that read a PDF."""
    if not (shutil.which("pdftotext") and shutil.which("pdftoppm")):
        unavailable("there is no pdftotext or pdftoppm on PATH")


@pytest.fixture
def edited(tmp_path):
    """A bundled study with some of its text replaced, and with other or further files."""

    def load(name, replace=None, files=None, overrides=None):
        folder = Path(shutil.copytree(bundled_studies()[name].parent, tmp_path / name))
        for file in folder.iterdir():
            text = file.read_text()
            for old, new in (replace or {}).items():
                text = text.replace(old, new)
            file.write_text(text)
        for file, text in (files or {}).items():
            (folder / file).write_text(text)
        return explorer.load_study(folder, overrides)

    return load


@pytest.fixture
def hostile_names():
    return HOSTILE


@pytest.fixture
def hostile(edited):
    """A trawler whose study, variants, legs and currency have names that look like markup."""
    script, formula, maths = HOSTILE
    names = {
        '"Trawler with a PTI/PTO gearbox"': json.dumps(" ".join(HOSTILE)),
        "variants.variable_speed": f"variants.{json.dumps(script)}",
        '"variable_speed"': json.dumps(script),
        "variants.two_speed": f"variants.{json.dumps(formula)}",
        '"two_speed"': json.dumps(formula),
        "transit out": script,
        "hauling": formula,
        "leave harbour": maths,
        '"EUR"': '"<b>$"',
    }
    return edited("trawler", names)
