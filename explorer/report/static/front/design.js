// The picked plant or design in detail, beside the baseline.

const METRICS_BESIDE_SCATTER = 8; // as many as its height has room for

function openInDetail(row) {
  pick(row);
  byId("design").closest("section").scrollIntoView();
  byId("design-title").focus({ preventScroll: true });
}

/** Keep the selectors of a plant, in every section, on the plant that is picked. */
function linkPlantSelectors() {
  const selectors = [...document.querySelectorAll('select[data-label="Plant"]')];
  for (const selector of selectors) selector.addEventListener("change", () => pick(PLANTS[selector.selectedIndex].row));
  on("pick", () => {
    const place = PLANTS.indexOf(plantAt(state.picked));
    if (place < 0) return;
    for (const selector of selectors) selector.selectedIndex = place;
    followSelectors();
  });
}

function exportCommand(row) {
  const plant = plantAt(row);
  const [kind, number] = plant ? ["plant", plant.number] : ["design", FRONT.numbers[row]];
  return `ship-explorer export front.nc --${kind} ${number} -o ${kind}-${number}`;
}

function startDesign() {
  const { detailed, lowPitch, scaled } = Object.fromEntries(item("design"));
  const metrics = columnsOf("objective", "metric");
  const beside = (column, row) => [column.axis.title, figureOf(column, column.values[row]), figureOf(column, column.baseline)];

  function showMetrics(table, columns, row) {
    const rows = columns.map((column) => {
      const text = column.compared ? change(column.values[row], column.baseline) : "";
      return [...beside(column, row), html("span", { "data-change": text, "data-better": column.better }, text)];
    });
    fillTable(table, ["", nameOf(row), BASELINE_NAME, "Change"], rows).forEach((line, i) => (line.dataset.key = columns[i].key));
  }

  function showParticulars(row) {
    const parts = columnsOf("variable", "particular");
    const partOf = (column) => parts.findIndex((other) => other.key.split(".")[0] === column.key.split(".")[0]);
    const ordered = [...[...parts].sort((a, b) => partOf(a) - partOf(b)), ...columnsOf("speed")];
    const columns = ordered.filter((column) => applies(column.values[row]) || applies(column.baseline));
    const rows = columns.map((column) => beside(column, row));
    fillTable(byId("particulars"), ["", nameOf(row), BASELINE_NAME], rows).forEach((line, i) => {
      filled(line, { "data-key": columns[i].key, class: rows[i][1] === rows[i][2] ? "" : "differs" }, []);
    });
  }

  function showUncertainty(row) {
    const chance = columnBy("chance_feasible");
    byId("uncertainty").hidden = !chance;
    if (!chance) return;
    const levels = ["P10", "P50", "P90"];
    const spread = (column) => levels.map((level) => figureOf(column, columnBy(`${column.key}_${level.toLowerCase()}`)?.values[row] ?? NaN));
    const rows = metrics.map((column) => [column.axis.title, ...spread(column)]);
    const varies = ([, low, , high], i) => low !== high || metrics[i].role === "objective";
    fillTable(byId("uncertainty").querySelector("table"), ["", ...levels], rows.filter(varies));
    byId("chance").replaceChildren(`${chance.axis.label}: `, html("b", {}, `${figureOf(chance, chance.values[row])} %`));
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
    byId("nearest").textContent = `pick ${nameOf(nearest).toLowerCase()}, the nearest that is`;
    byId("nearest").onclick = () => pick(nearest);
  }

  byId("plant-buttons").append(...PLANTS.map((plant) => html("button", { type: "button", "data-pick": plant.row }, plant.name)));
  for (const button of document.querySelectorAll("[data-pick]")) button.onclick = () => openInDetail(Number(button.dataset.pick));
  linkPlantSelectors();
  on("pick", () => {
    const row = state.picked;
    byId("picked-role").textContent = ROLES.get(row) ?? "Picked";
    byId("picked-title").textContent = nameOf(row);
    byId("design-title").textContent = nameOf(row);
    byId("design-order").textContent = plantAt(row)?.order ?? "A design of the front, as the search found it: its values are not rounded for ordering.";
    byId("export").textContent = exportCommand(row);
    for (const button of byId("plant-buttons").children) button.ariaPressed = Number(button.dataset.pick) === row;
    byId("low-pitch").hidden = !lowPitch[row];
    showMetrics(byId("picked-metrics"), metrics.slice(0, METRICS_BESIDE_SCATTER), row);
    showMetrics(byId("design-metrics"), metrics, row);
    showParticulars(row);
    showUncertainty(row);
    showCharts(row);
  });
}
