// Parallel coordinates: all designs faded on one canvas, the kept ones on another, and the axes in SVG.

function wrapped(text, letters, most) {
  const lines = [];
  for (const word of text.split(" ")) {
    if (lines.length && lines.at(-1).length + word.length < letters) lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return [...lines.slice(0, most - 1), lines.slice(most - 1).join(" ")].filter(Boolean).map((line) => shortened(line, letters + 1));
}

/** Set up a plot of `columns` in `frame`, and return the functions that draw it. */
function parallelPlot(frame, columns) {
  const [behind, inFront, overlay] = frame.children;
  const [TOP, SIDE, LEAST_GAP] = [74, 48, 69];
  const LINES_A_FRAME = Math.ceil(4000 / columns.length);
  const brushes = columns.map(() => svg("rect", { class: "brush", width: 16, rx: 3 }));
  const pickedLines = ["under", "picked"].map((name) => svg("polyline", { class: name }));
  const painting = new Map();
  let gap, bottom;

  const toX = (i) => SIDE + i * gap;
  const toY = (place) => bottom - place * (bottom - TOP);
  const toPlace = (y) => Math.min(Math.max((bottom - y) / (bottom - TOP), -0.02), 1.02);
  const pointsOf = (places) => places.flatMap((place, i) => (Number.isNaN(place) ? [] : `${toX(i)},${toY(place)}`)).join(" ");

  /** An even sample is drawn at once and the rest over the next frames, so that dragging never waits. */
  function paint(canvas, rows, colourOf, alpha) {
    cancelAnimationFrame(painting.get(canvas));
    const context = blankContext(canvas);
    const places = columns.map((column) => scaleOf(column).places);
    const passes = isPrinting() ? 1 : Math.ceil(rows.length / LINES_A_FRAME);
    context.globalAlpha = alpha;
    const pass = (first) => {
      for (let n = first; n < rows.length; n += passes) {
        context.strokeStyle = colourOf(rows[n]);
        context.beginPath();
        places.forEach((column, i) => context.lineTo(toX(i), toY(column[rows[n]])));
        context.stroke();
      }
      if (first + 1 < passes) painting.set(canvas, requestAnimationFrame(() => pass(first + 1)));
    };
    pass(0);
  }

  function drawKept() {
    paint(inFront, state.kept, (row) => state.colours[row], Math.min(0.9, Math.max(0.05, 5 / Math.sqrt(state.kept.length))));
    behind.style.visibility = state.filters.size ? "visible" : "hidden";
    columns.forEach((column, i) => {
      const range = state.filters.get(column);
      const [foot, head] = range ? placesOfRange(scaleOf(column), range).map(toY) : [0, 0];
      const height = range ? Math.max(foot - head, 0) + 8 : 0;
      filled(brushes[i], { x: toX(i) - 8, y: head - 4, height }, []);
    });
  }

  function markPicked() {
    const points = pointsOf(columns.map((column) => scaleOf(column).places[state.picked]));
    for (const line of pickedLines) line.setAttribute("points", points);
  }

  function axis(column, i) {
    const letters = Math.floor(Math.min(gap, 2 * SIDE) / 6.6);
    const unit = column.axis.unit === "1" ? "" : column.axis.unit;
    const centred = { x: toX(i), "text-anchor": "middle" };
    const title = wrapped(column.axis.label, letters, 3).reverse();
    const grip = svg("rect", { class: "grip", "data-key": column.key, x: toX(i) - 14, y: TOP - 8, width: 28, height: bottom - TOP + 16 });
    grip.append(svg("title", {}, column.axis.title));
    onGesture(grip, frame, {
      drag: (from, to) => setFilter(column, rangeBetween(scaleOf(column), toPlace(from.y), toPlace(to.y))),
      click: (at) => (state.filters.has(column) ? setFilter(column, null) : pickNear(at)),
    });
    return svg(
      "g",
      { class: column.role },
      svg("line", { class: "spine", x1: toX(i), x2: toX(i), y1: TOP, y2: bottom }),
      ...title.map((line, n) => svg("text", { class: "title", ...centred, y: TOP - 30 - 13 * n }, line)),
      svg("text", { ...centred, y: TOP - 16 }, unit),
      brushes[i],
      ...scaleOf(column).ticks.map(([place, text]) => svg("text", { class: "halo", ...centred, y: toY(place) + 4 }, shortened(text, letters + 6))),
      grip,
    );
  }

  function pickNear(at) {
    const along = Math.min(Math.max((at.x - SIDE) / gap, 0), columns.length - 1);
    const [left, right] = [Math.floor(along), Math.ceil(along)].map((i) => scaleOf(columns[i]).places);
    const row = nearestOf(state.kept, (r) => Math.abs(toY(left[r] + (along % 1) * (right[r] - left[r])) - at.y), 10);
    if (row !== null) pick(row);
  }

  function draw() {
    frame.style.minWidth = `${2 * SIDE + LEAST_GAP * (columns.length - 1)}px`;
    [gap, bottom] = [(frame.clientWidth - 2 * SIDE) / Math.max(columns.length - 1, 1), frame.clientHeight - 14];
    const reference = svg("polyline", { class: "reference", points: pointsOf(columns.map((column) => scaleOf(column).baseline)) });
    stretchWithCanvas(overlay, frame);
    overlay.replaceChildren(reference, ...pickedLines, ...columns.map(axis));
    paint(behind, ROWS, () => FADED, 0.4);
    drawKept();
    markPicked();
  }

  onGesture(frame, frame, { click: pickNear });
  return { draw, drawKept, markPicked };
}

/** Return the columns in strips that fit a sheet. Each strip starts on the axis that the one before it ends on. */
function printedStrips(columns) {
  const MOST_GAPS = 7;
  const gaps = Math.max(columns.length - 1, 1);
  const count = Math.ceil(gaps / MOST_GAPS);
  const startOf = (strip) => Math.round((strip * gaps) / count);
  return Array.from({ length: count }, (_, strip) => columns.slice(startOf(strip), startOf(strip + 1) + 1));
}

function startParallel() {
  const columns = columnsOf("objective", "chance", "variable", "speed").filter(isUsed);
  const onScreen = parallelPlot(byId("parallel"), columns);

  function drawForPaper() {
    for (const strip of printedStrips(columns)) {
      const frame = html("div", { class: "plot parallel" }, html("canvas"), html("canvas"), svg("svg"));
      byId("printed-parallel").append(frame);
      parallelPlot(frame, strip).draw();
    }
  }

  on("filter", onScreen.drawKept);
  on("colour", onScreen.drawKept);
  on("pick", onScreen.markPicked);
  return () => {
    byId("printed-parallel").replaceChildren();
    if (isPrinting()) drawForPaper();
    else onScreen.draw();
  };
}
