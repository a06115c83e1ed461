// Keep charts and tables in step with the selectors above them.

function drawRowTable(table, row) {
  const columns = item(table.dataset.table, row);
  const values = [...columns.values()];
  const rows = values[0].map((_, i) => values.map((column) => readable(column[i]))).filter((_, i) => values[0][i] !== "");
  fillTable(table, [...columns.keys()], rows, 2);
}

let drawing = null;

const rowOf = (node) => node.closest("[data-row]")?.dataset.row ?? "0";

/** Return the charts and tables that are shown, but not yet drawn for their row. */
function outdatedViews() {
  const views = [...document.querySelectorAll("[data-chart], [data-table]")];
  return views.filter((node) => !node.closest("[hidden]") && node.dataset.drawn !== rowOf(node));
}

function drawView(node) {
  node.dataset.drawn = rowOf(node);
  const draw = node.dataset.chart ? drawChart : drawRowTable;
  draw(node, Number(rowOf(node)));
}

/** Draw whatever is shown and out of date, one at a time so that the page stays responsive. */
function refresh() {
  clearTimeout(drawing);
  document.body.setAttribute("aria-busy", "true");
  drawing = setTimeout(() => {
    const [next] = outdatedViews();
    if (!next) return document.body.setAttribute("aria-busy", "false");
    refresh();
    drawView(next);
  });
}

function followSelectors() {
  const selectors = (parent) => [...parent.querySelectorAll(":scope > .controls select")];
  for (const tabs of document.querySelectorAll("[data-tabs]")) {
    const chosen = selectors(tabs)[0].selectedIndex;
    tabs.querySelectorAll(":scope > .view").forEach((view, i) => (view.hidden = i !== chosen));
  }
  for (const slices of document.querySelectorAll("[data-slices]")) {
    slices.dataset.row = selectors(slices).reduce((row, select) => row * select.length + select.selectedIndex, 0);
  }
  refresh();
}

document.addEventListener("change", ({ target }) => {
  if (!target.matches("select[data-label]")) return;
  for (const other of document.querySelectorAll("select[data-label]")) {
    if (other.dataset.label === target.dataset.label && other.length === target.length) other.selectedIndex = target.selectedIndex;
  }
  followSelectors();
});

// A chart that was hidden while the window changed has the wrong width.
addEventListener("resize", () => document.querySelectorAll("[hidden] [data-chart]").forEach((node) => delete node.dataset.drawn));
followSelectors();
