// The scatter of the linked views, whose axes and colour the reader chooses.

function startScatter() {
  const frame = byId("scatter");
  const selects = ["scatter-x", "scatter-y", "scatter-colour"].map(byId);
  const chosenColumns = () => selects.map((select) => columnBy(select.value));
  const box = svg("rect", { class: "brush", visibility: "hidden" });
  const ring = svg("circle", { class: "picked", r: 11 });
  let plot;

  const drawDots = () => plot.drawDots(state.kept, state.colours, 0.85);
  const rowAt = (point) => plot.rowAt(point, state.kept);

  function markPicked() {
    const [cx, cy] = plot.spot(state.picked);
    filled(ring, { cx, cy }, []);
  }

  function draw() {
    const [x, y] = chosenColumns();
    plot = new ScatterPlot(frame, x, y, showsBaseline());
    plot.overlay.append(ring, box);
    drawDots();
    markPicked();
  }

  function recolour() {
    const { colours, key } = colouring(columnBy(selects[2].value));
    state.colours = colours;
    byId("colour-key").replaceChildren(...key);
    announce("colour");
  }

  function filterByBox(from, to, event) {
    if (event.pointerType === "touch") return; // a finger is scrolling
    const size = { width: Math.abs(to.x - from.x), height: Math.abs(to.y - from.y) };
    filled(box, { x: Math.min(from.x, to.x), y: Math.min(from.y, to.y), ...size, visibility: "visible" }, []);
    const [start, end] = [plot.placesAt(from), plot.placesAt(to)];
    setFilter(plot.x, rangeBetween(plot.across, start.across, end.across));
    setFilter(plot.y, rangeBetween(plot.up, start.up, end.up));
  }

  selects[2].append(html("option", { value: "" }, "None"));
  selects.forEach((select, i) => {
    select.append(...columnOptions());
    select.value = FRONT.view[i];
    select.addEventListener("change", i < 2 ? draw : recolour);
  });
  onGesture(frame, frame, {
    drag: filterByBox,
    click(point) {
      const row = rowAt(point);
      if (row !== null) pick(row);
    },
    end: () => box.setAttribute("visibility", "hidden"),
  });
  showTips(frame, rowAt, chosenColumns);
  recolour();
  on("colour", drawDots);
  on("filter", drawDots);
  on("pick", markPicked);
  return draw;
}
