// Lay the page out for paper: every view of a selector, with charts and tables as wide as a sheet.
//
// No script runs once the browser has laid out the sheets. So the class "printing" gives each part its printed
// width beforehand (see print.css), and all is drawn at that width at once.

const isPrinting = () => document.documentElement.classList.contains("printing");

/** Return the table's columns in groups that fit `width`. Each group starts with the first column. */
function columnGroups(table, width) {
  const [firstWidth, ...otherWidths] = [...table.rows[0].cells].map((cell) => cell.getBoundingClientRect().width);
  const groups = [];
  let room = 0;
  otherWidths.forEach((columnWidth, i) => {
    if (columnWidth > room) {
      groups.push([0]);
      room = width - firstWidth;
    }
    groups.at(-1).push(i + 1);
    room -= columnWidth;
  });
  return groups;
}

function copyOfColumns(table, columns) {
  const copy = table.cloneNode(true);
  copy.removeAttribute("id");
  copy.removeAttribute("data-table");
  copy.classList.add("print-copy");
  for (const row of copy.rows) row.replaceChildren(...columns.map((column) => row.cells[column]));
  return copy;
}

/** Print a table that is wider than the sheet as several, one below the other. */
function splitWideTables() {
  for (const table of document.querySelectorAll(".scroll > table")) {
    const width = table.parentNode.clientWidth;
    if (table.offsetWidth <= width + 1) continue;
    table.after(...columnGroups(table, width).map((columns) => copyOfColumns(table, columns)));
    table.classList.add("too-wide");
  }
}

function forgetCharts() {
  for (const node of document.querySelectorAll("[data-chart]")) {
    Plotly.purge(node);
    delete node.dataset.drawn;
  }
}

let foldsOpenedForPrint = [];

addEventListener("beforeprint", () => {
  document.documentElement.classList.add("printing");
  for (const view of document.querySelectorAll("[data-tabs] > .view")) view.hidden = false;
  foldsOpenedForPrint = [...document.querySelectorAll("details.fold:not([open])")];
  for (const fold of foldsOpenedForPrint) fold.open = true;
  forgetCharts();
  outdatedViews().forEach(drawView);
  splitWideTables();
});

addEventListener("afterprint", () => {
  document.documentElement.classList.remove("printing");
  for (const copy of document.querySelectorAll(".print-copy")) copy.remove();
  for (const table of document.querySelectorAll(".too-wide")) table.classList.remove("too-wide");
  for (const fold of foldsOpenedForPrint) fold.open = false;
  forgetCharts();
  followSelectors();
});
