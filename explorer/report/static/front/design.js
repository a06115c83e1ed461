// The picked design beside the baseline.

function startDesign() {
  const { detailed, lowPitch, scaled } = Object.fromEntries(item("design"));
  const metrics = columnsOf("objective", "metric");
  const baselineName = FRONT.baselineFeasible ? "Baseline" : "Baseline (infeasible)";
  const beside = (column, row) => [column.axis.title, readable(column.values[row]), readable(column.baseline)];

  function showMetrics(table, row) {
    const changes = metrics.map((column) => (column.compared ? change(column.values[row], column.baseline) : ""));
    const rows = metrics.map((column, i) => [...beside(column, row), html("span", { "data-change": changes[i], "data-better": column.better }, changes[i])]);
    fillTable(table, ["", "Design", baselineName, "Change"], rows).forEach((line, i) => (line.dataset.key = metrics[i].key));
  }

  function showParticulars(row) {
    const parts = columnsOf("variable", "particular");
    const partOf = (column) => parts.findIndex((other) => other.key.split(".")[0] === column.key.split(".")[0]);
    const ordered = [...[...parts].sort((a, b) => partOf(a) - partOf(b)), ...columnsOf("speed")];
    const columns = ordered.filter((column) => applies(column.values[row]) || applies(column.baseline));
    const rows = columns.map((column) => beside(column, row));
    fillTable(byId("particulars"), ["", "Design", baselineName], rows).forEach((line, i) => {
      filled(line, { "data-key": columns[i].key, class: rows[i][1] === rows[i][2] ? "" : "differs" }, []);
    });
  }

  function showUncertainty(row) {
    const chance = columnBy("chance_feasible");
    byId("uncertainty").hidden = !chance;
    if (!chance) return;
    const levels = ["P10", "P50", "P90"];
    const spread = (column) => levels.map((level) => readable(columnBy(`${column.key}_${level.toLowerCase()}`)?.values[row] ?? NaN));
    fillTable(byId("uncertainty").querySelector("table"), ["", ...levels], metrics.map((column) => [column.axis.title, ...spread(column)]));
    byId("chance").replaceChildren(`${chance.axis.label}: `, html("b", {}, readable(chance.values[row], "%")));
  }

  function showCharts(row) {
    const place = detailed.indexOf(row);
    byId("design-charts").hidden = place < 0;
    byId("no-detail").hidden = place >= 0;
    if (place >= 0) {
      byId("design-charts").dataset.row = place;
      return refresh();
    }
    const distance = (other) => Math.hypot(...scaled[other].map((value, i) => value - scaled[row][i]));
    const nearest = detailed.reduce((a, b) => (distance(b) < distance(a) ? b : a));
    byId("nearest").textContent = `pick design ${FRONT.numbers[nearest]}, the nearest that is`;
    byId("nearest").onclick = () => pick(nearest);
  }

  on("pick", () => {
    const row = state.picked;
    const number = FRONT.numbers[row];
    byId("picked-role").textContent = FEATURED.get(row) ?? "Picked";
    byId("picked-title").textContent = `Design ${number}`;
    byId("design-title").textContent = `Particulars of design ${number}`;
    byId("export").textContent = `ship-explorer export front.nc --design ${number} -o design-${number}`;
    byId("low-pitch").hidden = !lowPitch[row];
    for (const id of ["picked-metrics", "design-metrics"]) showMetrics(byId(id), row);
    showParticulars(row);
    showUncertainty(row);
    showCharts(row);
  });
}
