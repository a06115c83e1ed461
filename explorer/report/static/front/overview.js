// The front on the first screen, with the shortlist marked on it. No filter acts on it.

function startOverview() {
  const frame = byId("overview");
  const [x, y, shade] = FRONT.view.map(columnBy);
  const { colours, key } = colouring(shade);
  let plot;

  const rowAt = (point) => plot.rowAt(point, ROWS);

  function draw() {
    const panelTop = frame.parentNode.getBoundingClientRect().top + scrollY;
    frame.closest(".answer").style.setProperty("--above-drawings", `${panelTop}px`);
    plot = new ScatterPlot(frame, x, y, true);
    plot.drawDots(ROWS, colours, 0.45);
  }

  byId("overview-key").replaceChildren(...key);
  showTips(frame, rowAt, () => [x, y, shade]);
  onGesture(frame, frame, {
    click(point) {
      const row = rowAt(point);
      if (row !== null) openInDetail(row);
    },
  });
  return draw;
}
