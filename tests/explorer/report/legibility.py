"""Whether the labels of the diagrams on a page can be read."""

_MEASURE = """(svg) => {
  const frame = svg.getBoundingClientRect();
  const texts = [...svg.querySelectorAll("text")].map((node) => [node.textContent, node.getBoundingClientRect()]);
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top + 3 < b.bottom && b.top + 3 < a.bottom;
  const within = (box) =>
    box.left >= frame.left && box.right <= frame.right && box.top >= frame.top && box.bottom <= frame.bottom;
  return {
    scale: frame.width / svg.viewBox.baseVal.width,
    overlapping: texts.filter(([, a], i) => texts.slice(0, i).some(([, b]) => meet(a, b))).map(([text]) => text),
    cut: texts.filter(([, box]) => !within(box)).map(([text]) => text),
    pageScrolls: document.documentElement.scrollWidth > innerWidth,
  };
}"""


def check_diagrams_can_be_read(page):
    """Assert that on a wide screen and on a phone no label is small, cut off or under another."""
    for width in (1366, 390):
        page.set_viewport_size({"width": width, "height": 800})
        for svg in page.locator(".diagram svg").all():
            found, title = svg.evaluate(_MEASURE), svg.get_attribute("aria-label")
            assert found.pop("scale") > 0.75, title
            assert found == {"overlapping": [], "cut": [], "pageScrolls": False}, (title, found)
