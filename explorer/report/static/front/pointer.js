// Follow the pointer over a plot.

/** Call `drag(from, to)` while the pointer is dragged over `node`, or `click(at)`. Points are relative to `frame`. */
function onGesture(node, frame, { drag, click, end }) {
  node.addEventListener("pointerdown", (down) => {
    if (down.button !== 0) return;
    const from = pointIn(frame, down);
    const listening = new AbortController();
    const listen = (type, listener) => node.addEventListener(type, listener, { signal: listening.signal });
    let moved = false;
    down.stopPropagation();
    node.setPointerCapture(down.pointerId);
    listen("pointermove", (event) => {
      const to = pointIn(frame, event);
      moved ||= Math.hypot(to.x - from.x, to.y - from.y) > 4;
      if (moved) drag?.(from, to, event);
    });
    listen("pointerup", () => moved || click(from));
    listen("lostpointercapture", () => {
      listening.abort();
      end?.();
    });
  });
}

function pointIn(frame, event) {
  const box = frame.getBoundingClientRect();
  return { x: event.clientX - box.left, y: event.clientY - box.top };
}

/** Return the row with the least `distance`, or null if none is within reach. */
function nearestOf(rows, distance, reach) {
  let best = null;
  for (const row of rows) {
    const away = distance(row);
    if (away < reach) [best, reach] = [row, away];
  }
  return best;
}
