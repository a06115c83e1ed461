// Draw a Chart of charts.py with Plotly. Only SVG traces are used, so no WebGL is needed.

const SYMBOLS = { up: "triangle-up", down: "triangle-down", cross: "x", none: "circle" };
const PLOT_CONFIG = { responsive: true, displaylogo: false, modeBarButtons: [["toImage", "resetScale2d"]] };
const NARROW = 480; // px

/** Plotly reads some tags and entities in its labels. */
const literal = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const finiteOrNull = (value) => (Number.isFinite(value) ? value : null);
const colourScale = (colours) => colours.map((colour, i) => [i / (colours.length - 1), colour]);

function reading(axis, value) {
  if (axis.ticks) return literal(axis.ticks[value] ?? "");
  return literal(`${axis.label}: ${readable(value, axis.unit)}`);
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
    return { ...series, name, colour, x, y, labels, foot, error };
  });
}

function along(series, chart, more) {
  const known = series.x.map((x, i) => Number.isFinite(x) && Number.isFinite(series.y[i]));
  if (!known.includes(true)) return [];
  const hover = (x, i) => {
    const spread = series.error ? `± ${readable(series.error[i])}` : "";
    const names = [series.labels?.[i], series.name].filter(Boolean).map((name) => `<b>${literal(name)}</b>`);
    return [...names, reading(chart.x, x), spread, reading(chart.y, series.y[i])].filter(Boolean).join("<br>");
  };
  const [x, y] = [series.x, series.y].map((values) => values.map((value, i) => (known[i] ? value : null)));
  const hovertext = series.x.map((value, i) => (known[i] ? hover(value, i) : ""));
  return [{ x, y, hovertext, hoverinfo: "text", name: literal(series.name), showlegend: Boolean(series.name), ...more }];
}

function bars(series, chart, orientation) {
  const error = series.error && { array: series.error, color: THEME.ink, thickness: 1.2, width: 4 };
  const written = series.annotate && { text: series.labels?.map(literal) ?? series.x.map((value) => readable(value)), textposition: "outside", cliponaxis: false };
  const whiskers = error && { [orientation === "h" ? "error_x" : "error_y"]: error };
  const slot = chart.stacked && chart.x.ticks ? { width: 0.72 } : {}; // or Plotly widens bars over the steps that have none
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

const TRACES = {
  line: (series, chart) =>
    along(series, chart, { mode: "lines", line: { color: series.colour, width: series.dashed ? 1.4 : 2, dash: series.dashed ? "dot" : "solid" } }),
  area: (series, chart) => along(series, chart, { mode: "none", fill: "toself", fillcolor: series.colour, hoverinfo: "skip" }),
  bars: (series, chart) => bars(series, chart, "v"),
  hbars: (series, chart) => bars(series, chart, "h"),
  points(series, chart) {
    const shade = series.z && { color: series.z.map(finiteOrNull), colorscale: colourScale(THEME.ramp), colorbar: colourBar(chart) };
    const symbol = SYMBOLS[series.symbol] ?? series.symbol;
    const line = { color: "#fff", width: series.size > 6 ? 1 : 0 };
    const marker = { color: series.colour, size: series.size, symbol, opacity: series.symbol === "none" ? 0 : 1, line, ...shade };
    const written = series.annotate && { mode: "markers+text", text: series.labels.map(literal), textposition: "top center" };
    return along(series, chart, { mode: "markers", marker, cliponaxis: false, ...written });
  },
  rug(series, chart) {
    const marker = { symbol: "x", size: 8, color: series.colour };
    const hovertext = series.x.map((x) => `<b>${literal(series.name)}</b><br>${reading(chart.x, x)}`);
    return along({ ...series, y: series.x.map(() => 0.025) }, chart, { mode: "markers", marker, yaxis: "y2", hovertext });
  },
  heat(series, chart) {
    const text = cellTexts(series, chart, (value) => reading(chart.z, value));
    return surface(series, chart, { type: "heatmap", text, hoverinfo: "text", colorscale: colourScale(THEME.ramp), colorbar: colourBar(chart) });
  },
  blanks(series, chart) {
    const text = cellTexts(series, chart, literal);
    return [...series.colours].flatMap(([word, colour]) => {
      const z = series.z.map((row) => row.map((value) => (value === word ? 1 : NaN)));
      const look = { colorscale: colourScale([colour, colour]), showscale: false, showlegend: true };
      return surface({ ...series, z }, chart, { type: "heatmap", name: literal(word), text, hoverinfo: "text", ...look });
    });
  },
  contour(series, chart) {
    const [start, end, size] = contourLevels(series.z.flat());
    const contours = { start, end, size, showlabels: true, labelfont: { size: 10, color: THEME.muted } };
    const look = { colorscale: colourScale(THEME.wash), showscale: false, line: { color: "#a9b7c2", width: 0.6 } };
    return surface(series, chart, { type: "contour", contours, hoverinfo: "skip", ...look });
  },
};

function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
}

/** The highest values are left in one band, or they would take all the levels. */
function contourLevels(values) {
  const sorted = values.filter(Number.isFinite).sort((a, b) => a - b);
  const [low, high] = [sorted[0], sorted[Math.floor(0.9 * sorted.length)]];
  const size = roundStep((high - low) / 12 || 1);
  return [Math.ceil(low / size) * size, high, size];
}

function axisLayout(axis, room, letters) {
  const layout = {
    title: { text: literal(axis.title), standoff: 8, font: { size: 12.5, color: THEME.ink } },
    type: "linear", automargin: true, gridcolor: THEME.grid, zerolinecolor: "#c3ccd5", exponentformat: "SI", minexponent: 5,
    separatethousands: true, rangemode: axis.from_zero ? "tozero" : "normal",
  };
  if (!axis.ticks) return layout;
  const every = Math.ceil(axis.ticks.length / room);
  const tickvals = axis.ticks.map((_, i) => i).filter((i) => i % every === 0);
  const ticktext = tickvals.map((i) => literal(shortened(axis.ticks[i], letters)));
  return { ...layout, tickvals, ticktext, showgrid: false, zeroline: false, tickfont: { size: 11 } };
}

function chartLayout(chart, traces, width) {
  const has = (kind) => chart.series.some((series) => series.kind === kind);
  const xaxis = { ...axisLayout(chart.x, width / 22, width < NARROW ? 14 : 20), autotickangles: [0, -45] };
  const yaxis = axisLayout(chart.y, chart.height / 16, width < NARROW ? 16 : 36);
  if (has("hbars")) Object.assign(yaxis, { range: [chart.y.ticks.length - 0.5, -0.5], ticklabelstandoff: 6 });
  if (has("heat") || has("contour")) for (const axis of [xaxis, yaxis]) Object.assign(axis, { showgrid: false, zeroline: false });
  return {
    xaxis, yaxis, height: chart.height,
    ...(has("rug") && { yaxis2: { overlaying: "y", range: [0, 1], visible: false, fixedrange: true } }),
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
  const traces = chart.series.flatMap(split).flatMap((series) => TRACES[series.kind](series, chart));
  if (node.classList.contains("empty")) node.replaceChildren();
  if (traces.length) {
    node.classList.remove("empty");
    return Plotly.react(node, traces, chartLayout(chart, traces, node.clientWidth), PLOT_CONFIG);
  }
  Plotly.purge(node);
  node.classList.add("empty");
  node.replaceChildren("Nothing to show for this choice.");
}
