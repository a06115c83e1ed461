// What the linked views share: the columns, the filters and the picked design.
//
// A row is a place in the columns. The front's designs come first, and the plants of the shortlist after them.

const FRONT = Object.fromEntries(item("explorer"));
const ROWS = FRONT.numbers.map((_, row) => row); // of the front's designs
const PLANTS = FRONT.plants;
const ROLES = new Map(FRONT.roles); // by row, what a plant or an end of the front is best at
const BASELINE_NAME = FRONT.baselineFeasible ? "Baseline" : "Baseline (infeasible)";

const plantAt = (row) => PLANTS.find((plant) => plant.row === row);
const nameOf = (row) => plantAt(row)?.name ?? `Design ${FRONT.numbers[row]}`;
const columnsOf = (...roles) => roles.flatMap((role) => FRONT.columns.filter((column) => column.role === role));
const columnBy = (key) => FRONT.columns.find((column) => column.key === key);
const applies = (value) => value !== "" && !Number.isNaN(value);
const isUsed = (column) => column.values.some(applies);
const isText = (column) => typeof column.values[0] === "string";

/** Return a value of a column as text, to the precision that its kind has. */
function figureOf(column, value) {
  if (!Number.isFinite(value)) return readable(value);
  if (column.is_year) return String(value);
  if (column.role === "speed") return value.toFixed(1);
  if (column.role === "chance") return String(Math.floor(value + 1e-6));
  if (column.role === "variable" || column.role === "particular") return toOrder(value);
  return figure(value, column.axis.unit);
}

const state = {
  picked: PLANTS[0].row,
  kept: ROWS,
  filters: new Map(), // by column, the lowest and highest value that is kept
  colours: [],
};
const listeners = { pick: [], filter: [], colour: [] };
const on = (event, listener) => listeners[event].push(listener);
const announce = (event) => listeners[event].forEach((listener) => listener());

function pick(row) {
  state.picked = row;
  announce("pick");
}

/** A number that does not apply counts as lower than all others, as empty text does. */
function passesFilters(row) {
  for (const [column, [low, high]] of state.filters) {
    const value = Number.isNaN(column.values[row]) ? -Infinity : column.values[row];
    if (value < low || value > high) return false;
  }
  return true;
}

let filterPending = false;

/** Views follow once a frame, however fast the pointer moves. */
function applyFilters() {
  if (filterPending) return;
  filterPending = true;
  requestAnimationFrame(() => {
    filterPending = false;
    state.kept = ROWS.filter(passesFilters);
    announce("filter");
  });
}

/** Keep the designs whose value lies in `range`. With no range, drop the column's filter. */
function setFilter(column, range) {
  if (range) state.filters.set(column, range);
  else state.filters.delete(column);
  applyFilters();
}
