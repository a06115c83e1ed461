// The form that sets a filter from the keyboard, and the list of all filters, however they were set.

/** Return an option for each column that can be plotted or filtered. */
function columnOptions() {
  const columns = columnsOf("objective", "metric", "chance", "variable", "speed", "percentile");
  const offered = columns.filter((column) => isUsed(column) || FRONT.view.includes(column.key));
  return offered.map((column) => html("option", { value: column.key }, column.axis.title));
}

const wordsOf = (column) => [...new Set(column.values)].sort();
const wordOrMissing = (word) => word || "does not apply";
const NO_LOWER_LIMIT = -Number.MAX_VALUE; // which still leaves out the designs that a column does not apply to

function filterInWords(column, [low, high]) {
  if (isText(column)) {
    const kept = wordsOf(column).filter((word) => word >= low && word <= high);
    return `${column.axis.title}: ${kept.map(wordOrMissing).join(" or ") || low}`;
  }
  const [from, to] = [low, high].map((value) => value.toLocaleString("en-US", { maximumFractionDigits: 10, useGrouping: !column.is_year }));
  let range = `${from} to ${to}`;
  if (high === Infinity) range = low <= NO_LOWER_LIMIT ? "any" : `at least ${from}`;
  else if (low <= NO_LOWER_LIMIT) range = `at most ${to}`;
  return `${column.axis.title}: ${range}${low === -Infinity ? ", or does not apply" : ""}`;
}

function startFilters() {
  const [choice, least, most, word] = ["filter-column", "filter-from", "filter-to", "filter-word"].map(byId);
  const chosen = () => columnBy(choice.value);

  function showFields() {
    const column = chosen();
    word.parentNode.hidden = !isText(column);
    for (const field of [least, most]) {
      field.parentNode.hidden = isText(column);
      field.value = "";
    }
    if (isText(column)) {
      word.replaceChildren(...wordsOf(column).map((value) => html("option", { value }, wordOrMissing(value))));
    } else {
      const { low, high } = scaleOf(column, false);
      least.placeholder = figureOf(column, low ?? NaN);
      most.placeholder = figureOf(column, high ?? NaN);
    }
  }

  /** Return the range that the fields hold, or null if they are empty. */
  function typedRange() {
    if (isText(chosen())) return [word.value, word.value];
    if (least.value === "" && most.value === "") return null;
    const low = least.value === "" ? NO_LOWER_LIMIT : least.valueAsNumber;
    const high = most.value === "" ? Infinity : most.valueAsNumber;
    return [Math.min(low, high), Math.max(low, high)];
  }

  function listItem([column, range]) {
    const text = filterInWords(column, range);
    const drop = html("button", { type: "button", "aria-label": `Drop the filter ${text}` }, "×");
    drop.onclick = () => {
      setFilter(column, null);
      choice.focus(); // the button is about to go
    };
    return html("li", {}, html("span", {}, text), drop);
  }

  function showFilters() {
    const all = `${readable(ROWS.length)} design${ROWS.length > 1 ? "s" : ""}`;
    byId("kept").textContent = state.filters.size ? `${readable(state.kept.length)} of ${all}` : all;
    byId("clear").disabled = state.filters.size === 0;
    byId("filters").replaceChildren(...[...state.filters].map(listItem));
  }

  function warnIfPickedIsFilteredOut() {
    for (const notice of document.querySelectorAll(".filtered-out")) {
      notice.hidden = passesFilters(state.picked);
      notice.textContent = `${nameOf(state.picked)} does not pass the filters.`;
    }
  }

  choice.append(...columnOptions());
  choice.onchange = showFields;
  byId("filter-form").onsubmit = (event) => {
    event.preventDefault();
    setFilter(chosen(), typedRange());
  };
  byId("clear").onclick = () => {
    state.filters.clear();
    applyFilters();
    choice.focus({ preventScroll: true });
  };
  on("filter", showFilters);
  on("filter", warnIfPickedIsFilteredOut);
  on("pick", warnIfPickedIsFilteredOut);
  showFields();
  showFilters();
}
