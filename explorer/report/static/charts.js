// Draw a Chart of charts.py with Plotly. Only SVG traces are used, so no WebGL is needed.

const SYMBOLS = { up: "triangle-up", down: "triangle-down", cross: "x", none: "circle" };
const PLOT_CONFIG = { responsive: true, displaylogo: false, modeBarButtons: [["toImage", "resetScale2d"]] };
const NARROW = 480; // px
const RUG_ROW = 15; // px
const AXES_ROOM = 90; // px that the axes and the legend take of a chart's width or height, roughly

/** Plotly reads some tags and entities in its labels. */
const literal = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const finiteOrNull = (value) => (Number.isFinite(value) ? value : null);
const colourScale = (colours) => colours.map((colour, i) => [i / (colours.length - 1), colour]);

const toDigits = (value, digits) => (Number.isFinite(value) ? Number(value.toPrecision(digits)) : value);
const amount = (axis, value) => (axis.is_year ? String(value) : readable(toDigits(value, 4), axis.unit));

function reading(axis, value) {
  if (axis.ticks) return literal(axis.ticks[Math.round(value)] ?? "");
  return literal(`${axis.label}: ${amount(axis, value)}`);
}

function colourBar(chart) {
  return { title: { text: literal(chart.z.title), side: "right" }, thickness: 12, outlinewidth: 0, exponentformat: "SI" };
}

/** One series for each word of its `group`. */
function split(series) {
  if (!series.group) return [series];
  return [...series.colours].map(([name, colour]) => {
    const keep = (values) => values && values.filter((_, i) => series.group[i] === name);
    const [x, y, labels, foot, error] = [series.x, series.y, series.labels, series.foot, series.error].map(keep);
    return { ...series, name, colour, symbol: series.symbols?.get(name) ?? series.symbol, x, y, labels, foot, error };
  });
}

/** Return what hovering tells of the value at place `i`. An arrow stands beside its route, so its position is left out. */
function hoverText(series, chart, i) {
  const names = [series.labels?.[i], series.name].filter(Boolean).map((name) => `<b>${literal(name)}</b>`);
  const spread = series.error && `± ${readable(toDigits(series.error[i], 2))}`;
  const position = series.heading ? [] : [reading(chart.x, series.x[i]), spread, reading(chart.y, series.y[i])];
  const shade = series.z && reading(chart.z, series.z[i]);
  const ranged = series.z ? chart.z : chart.y;
  const range = series.low && literal(`Range: ${amount({}, series.low[i])} to ${amount(ranged, series.high[i])}`);
  return [...names, ...position, shade, range].filter(Boolean).join("<br>");
}

function along(series, chart, more) {
  const known = series.x.map((x, i) => Number.isFinite(x) && Number.isFinite(series.y[i]));
  if (!known.includes(true)) return [];
  const [x, y] = [series.x, series.y].map((values) => values.map((value, i) => (known[i] ? value : null)));
  const hovertext = series.x.map((_, i) => (known[i] ? hoverText(series, chart, i) : ""));
  return [{ x, y, hovertext, hoverinfo: "text", name: literal(series.name), showlegend: Boolean(series.name), ...more }];
}

function barSlot(chart) {
  const { middle, width } = THEME.beside;
  if (chart.series.some((series) => series.beside_bars)) return { width, offset: middle - width / 2 };
  return chart.stacked && chart.x.ticks ? { width: 0.72 } : {}; // or Plotly widens bars over the steps that have none
}

function bars(series, chart, orientation) {
  const error = series.error && { array: series.error, color: THEME.ink, thickness: 1.2, width: 4 };
  const written = series.annotate && { text: series.labels?.map(literal) ?? series.x.map((value) => readable(toDigits(value, 3))), textposition: "outside", cliponaxis: false };
  const whiskers = error && { [orientation === "h" ? "error_x" : "error_y"]: error };
  const slot = barSlot(chart);
  return along(series, chart, { type: "bar", orientation, marker: { color: series.colour }, ...(series.foot && { base: series.foot }), ...slot, ...whiskers, ...written });
}

function surface(series, chart, more) {
  if (!series.z.some((row) => row.some(Number.isFinite))) return [];
  const z = series.z.map((row) => row.map(finiteOrNull));
  return [{ x: series.x, y: series.y, z, hoverongaps: false, ...more }];
}

function cellTexts(series, chart, describe) {
  const across = series.x.map((x) => reading(chart.x, x));
  return series.z.map((row, j) => {
    const up = reading(chart.y, series.y[j]);
    return row.map((value, i) => `<b>${describe(value)}</b><br>${across[i]}<br>${up}`);
  });
}

/** Return the series with its points moved beside the bars, and small enough for the gap between those. */
function besideBars(series, width) {
  const gap = ((1 - THEME.beside.width) * (width - AXES_ROOM)) / series.x.length;
  const size = Math.min(series.size, Math.max(0.65 * gap, 2));
  return { ...series, x: series.x.map((x) => x + THEME.beside.point), size };
}

function points(given, chart, width) {
  const series = given.beside_bars ? besideBars(given, width) : given;
  const shade = series.z && { color: series.z.map(finiteOrNull), colorscale: colourScale(THEME.ramp), colorbar: colourBar(chart) };
  const arrows = series.heading && { symbol: "arrow", angle: series.heading.map((angle) => angle || 0) };
  const symbol = SYMBOLS[series.symbol] ?? series.symbol;
  const line = { color: "#fff", width: series.size > 6 ? 1 : 0 };
  const marker = { color: series.colour, size: series.size, symbol, opacity: series.symbol === "none" ? 0 : 1, line, ...shade, ...arrows };
  const written = series.annotate && { mode: "markers+text", text: series.labels.map(literal), textposition: "top center" };
  const [array, arrayminus] = [series.high, series.low].map((ends) => ends?.map((end, i) => Math.abs(end - series.y[i])));
  const whiskers = series.low && !series.z && { error_y: { array, arrayminus, color: series.colour, thickness: 1.2, width: 3 } };
  return along(series, chart, { mode: "markers", marker, cliponaxis: false, ...written, ...whiskers });
}

/** Plotly spaces its levels evenly, so it is given the number of each value's band, and the labels are written apart. */
function contour(series, chart) {
  const isShown = (j, i) => !series.ceiling || series.y[j + 1] <= series.ceiling[i]; // with a row to spare for a label
  const shown = (grid) => grid.map((row, j) => row.map((value, i) => (isShown(j, i) ? value : NaN)));
  const values = shown(series.z).flat().filter(Number.isFinite);
  if (!values.length) return [];
  const levels = contourLevels(shown(series.z));
  const bands = series.z.map((row) => row.map((value) => bandOf(value, levels)));
  const contours = { start: 0, end: Math.max(levels.length - 1, 0.5), size: 1 };
  const look = { colorscale: colourScale(THEME.wash), showscale: false, line: { color: "#a9b7c2", width: 0.6 } };
  const filled = surface({ ...series, z: bands }, chart, { type: "contour", contours, hoverinfo: "skip", ...look });

  const labels = levels.length ? contourLabels(shown(bands), levels.length) : [{ across: 0.8, up: 0.3 }];
  const at = (axis, share) => axis[0] + share * (axis.at(-1) - axis[0]);
  const written = {
    x: labels.map((label) => at(series.x, label.across)),
    y: labels.map((label) => at(series.y, label.up)),
    text: labels.map((label) => String(levels[label.level] ?? toDigits(values[0], 3))),
  };
  return [...filled, { ...written, mode: "text", textfont: { size: 10, color: THEME.muted }, hoverinfo: "skip", showlegend: false, zorder: 1 }];
}

const TRACES = {
  line: (series, chart) =>
    along(series, chart, { mode: "lines", line: { color: series.colour, width: series.dashed ? 1.4 : 2, dash: series.dashed ? "dot" : "solid" } }),
  area: (series, chart) => along(series, chart, { mode: "none", fill: "toself", fillcolor: series.colour, hoverinfo: "skip" }),
  bars: (series, chart) => bars(series, chart, "v"),
  hbars: (series, chart) => bars(series, chart, "h"),
  points,
  contour,
  rug(series, chart) {
    const marker = { symbol: "x", size: 8, color: series.colour };
    const lines = (x, i) => [`<b>${literal(series.name)}</b>`, reading(chart.x, x), literal(chart.rug_rows[series.y[i]])];
    const hovertext = series.x.map((x, i) => lines(x, i).filter(Boolean).join("<br>"));
    return along(series, chart, { mode: "markers", marker, yaxis: "y2", hovertext });
  },
  heat(series, chart) {
    const text = cellTexts(series, chart, (value) => reading(chart.z, value));
    const scale = { colorscale: colourScale(THEME.ramp), colorbar: colourBar(chart), ...(series.z_max && { zmin: 0, zmax: series.z_max }) };
    return surface(series, chart, { type: "heatmap", text, hoverinfo: "text", ...scale });
  },
  blanks(series, chart) {
    const text = cellTexts(series, chart, literal);
    return [...series.colours].flatMap(([word, colour]) => {
      const z = series.z.map((row) => row.map((value) => (value === word ? 1 : NaN)));
      const look = { colorscale: colourScale([colour, colour]), showscale: false, showlegend: true };
      return surface({ ...series, z }, chart, { type: "heatmap", name: literal(word), text, hoverinfo: "text", ...look });
    });
  },
};

function axisLayout(axis, room, letters, span) {
  const layout = {
    title: { text: literal(axis.title), standoff: 8, font: { size: 12.5, color: THEME.ink } },
    type: "linear", automargin: true, gridcolor: THEME.grid, zerolinecolor: "#c3ccd5", exponentformat: "SI", minexponent: 5,
    separatethousands: true, rangemode: axis.from_zero ? "tozero" : "normal",
  };
  if (axis.is_year && !axis.ticks) return { ...layout, tickformat: "d", ...(span < 12 && { dtick: span < 6 ? 1 : 2 }) };
  if (!axis.ticks) return layout;
  const every = Math.ceil(axis.ticks.length / room);
  const tickvals = axis.ticks.map((_, i) => i).filter((i) => i % every === 0);
  const ticktext = tickvals.map((i) => literal(shortened(axis.ticks[i], letters)));
  return { ...layout, tickvals, ticktext, showgrid: false, zeroline: false, tickfont: { size: 11 } };
}

/** Return how far the values of the traces reach along "x" or "y". */
function spanOf(traces, direction) {
  const values = traces.filter((trace) => direction === "x" || !trace.yaxis).flatMap((trace) => trace[direction]).filter(Number.isFinite);
  return values.reduce((a, b) => Math.max(a, b), -Infinity) - values.reduce((a, b) => Math.min(a, b), Infinity);
}

/** Return the axis of the strip under the chart that holds the rug. */
function rugAxis(chart) {
  const rows = chart.rug_rows;
  const share = (RUG_ROW * rows.length) / (chart.height - AXES_ROOM);
  return {
    domain: [0, share], range: [-0.5, rows.length - 0.5], fixedrange: true, zeroline: false, gridcolor: THEME.grid, automargin: true,
    tickvals: rows.map((_, i) => i), ticktext: rows.map((name) => literal(shortened(name, 16))), tickfont: { size: 10 },
  };
}

function chartLayout(chart, traces, width) {
  const has = (kind) => chart.series.some((series) => series.kind === kind);
  const xaxis = { ...axisLayout(chart.x, width / 22, width < NARROW ? 14 : 20, spanOf(traces, "x")), autotickangles: [0, -45] };
  const yaxis = axisLayout(chart.y, chart.height / 16, width < NARROW ? 16 : 36, spanOf(traces, "y"));
  if (has("hbars")) Object.assign(yaxis, { range: [chart.y.ticks.length - 0.5, -0.5], ticklabelstandoff: 6 });
  if (has("heat") || has("contour")) for (const axis of [xaxis, yaxis]) Object.assign(axis, { showgrid: false, zeroline: false });
  const yaxis2 = traces.some((trace) => trace.yaxis === "y2") && rugAxis(chart);
  if (yaxis2) {
    xaxis.anchor = "y2";
    yaxis.domain = [yaxis2.domain[1] + 0.03, 1];
  }
  return {
    xaxis, yaxis, height: chart.height,
    ...(yaxis2 && { yaxis2 }),
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: THEME.muted },
    margin: { l: 10, r: has("hbars") ? 48 : 10, t: 16, b: 10 },
    barmode: chart.stacked ? "relative" : "group", bargap: 0.28,
    showlegend: traces.some((trace) => trace.showlegend),
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal", font: { size: 11.5 } },
    hovermode: "closest", hoverlabel: { bgcolor: THEME.ink, bordercolor: THEME.ink, font: { color: "#fff" }, align: "left" },
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
  };
}

function drawChart(node, row) {
  const chart = item(node.dataset.chart, row);
  const traces = chart.series.flatMap(split).flatMap((series) => TRACES[series.kind](series, chart, node.clientWidth));
  if (node.classList.contains("empty")) node.replaceChildren();
  if (traces.length) {
    node.classList.remove("empty");
    return Plotly.react(node, traces, chartLayout(chart, traces, node.clientWidth), PLOT_CONFIG);
  }
  Plotly.purge(node);
  node.classList.add("empty");
  node.replaceChildren("Nothing to show for this choice.");
}
