// The sortable table of the kept designs, a page at a time.

function startTable() {
  const PAGE = 10;
  const number = { key: "design", axis: { title: "Design" }, values: FRONT.numbers };
  const columns = [number, ...columnsOf("objective", "chance", "variable", "speed").filter(isUsed)];
  const table = byId("designs");
  let [sortedBy, sign, order, start] = [null, 1, ROWS, 0];

  function keptInOrder() {
    const kept = new Uint8Array(ROWS.length);
    for (const row of state.kept) kept[row] = 1;
    return order.filter((row) => kept[row]);
  }

  function sortBy(column) {
    [sortedBy, sign, start] = [column, column === sortedBy ? -sign : 1, 0];
    const { values } = column;
    const ranked = ROWS.filter((row) => applies(values[row])).sort((a, b) => sign * ((values[a] > values[b]) - (values[a] < values[b])));
    order = ranked.concat(ROWS.filter((row) => !applies(values[row])));
    draw();
    table.querySelector("[aria-sort] button").focus({ preventScroll: true });
  }

  function draw() {
    const rows = keptInOrder();
    const shown = rows.slice(start, start + PAGE);
    const headers = columns.map((column) => html("button", { type: "button", "data-key": column.key }, column.axis.title));
    const cells = (row) => columns.map((column) => (column === number ? String(column.values[row]) : figureOf(column, column.values[row])));
    fillTable(table, headers, shown.map(cells)).forEach((line, i) => {
      filled(line, { tabindex: 0, class: shown[i] === state.picked ? "picked" : "" }, []);
      line.onclick = () => pick(shown[i]);
      line.onkeydown = ({ key }) => {
        if (key !== "Enter") return;
        pick(shown[i]);
        table.querySelector("tr.picked").focus();
      };
    });
    headers.forEach((button, i) => {
      button.onclick = () => sortBy(columns[i]);
      if (columns[i] === sortedBy) button.parentNode.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    });
    const range = `${readable(start + 1)} to ${readable(start + shown.length)} of ${readable(rows.length)}`;
    byId("page-range").textContent = rows.length ? range : "No design passes the filters";
    byId("page-back").disabled = start === 0;
    byId("page-on").disabled = start + PAGE >= rows.length;
  }

  function turnTo(first) {
    start = first;
    draw();
  }

  byId("page-back").onclick = () => turnTo(start - PAGE);
  byId("page-on").onclick = () => turnTo(start + PAGE);
  on("filter", () => turnTo(0));
  on("pick", () => {
    const place = keptInOrder().indexOf(state.picked);
    turnTo(place < 0 ? start : place - (place % PAGE));
  });
}
