// Draw dots on a canvas, with axes and named marks in SVG above it.

/** Return a blank drawing context in CSS pixels. */
function blankContext(canvas) {
  const ratio = isPrinting() ? 2 : Math.min(devicePixelRatio, 2);
  [canvas.width, canvas.height] = [canvas.clientWidth * ratio, canvas.clientHeight * ratio];
  const context = canvas.getContext("2d");
  context.scale(ratio, ratio);
  return context;
}

/** Make the SVG stretch just as the canvas below it does, should their frame change size before they are drawn again. */
function stretchWithCanvas(overlay, frame) {
  filled(overlay, { viewBox: `0 0 ${frame.clientWidth} ${frame.clientHeight}`, preserveAspectRatio: "none" }, []);
}

/** The designs on two columns, in a frame that holds a canvas and an SVG. */
class ScatterPlot {
  static PAD = 16; // px between the axes and the outermost dots

  constructor(frame, x, y, withBaseline) {
    [this.canvas, this.overlay] = frame.children;
    [this.x, this.y] = [x, y];
    [this.across, this.up] = [scaleOf(x, withBaseline), scaleOf(y, withBaseline)];
    const letters = Math.min(Math.max(...this.up.ticks.map(([, text]) => text.length), 3), 16);
    this.area = { left: 30 + 6.4 * letters, right: frame.clientWidth - 6, top: 4, bottom: frame.clientHeight - 42 };
    stretchWithCanvas(this.overlay, frame);
    this.overlay.replaceChildren(...this.axes(), ...this.marks());
  }

  toX(place) {
    const { left, right } = this.area;
    return left + ScatterPlot.PAD + place * (right - left - 2 * ScatterPlot.PAD);
  }

  toY(place) {
    const { top, bottom } = this.area;
    return bottom - ScatterPlot.PAD - place * (bottom - top - 2 * ScatterPlot.PAD);
  }

  /** Return the places on both scales of a point in the frame. */
  placesAt(point) {
    return {
      across: (point.x - this.toX(0)) / (this.toX(1) - this.toX(0)),
      up: (point.y - this.toY(0)) / (this.toY(1) - this.toY(0)),
    };
  }

  spot(row) {
    return [this.toX(this.across.places[row]), this.toY(this.up.places[row])];
  }

  /** Return the plant whose mark is at a point, or else the nearest of `rows`, or null. */
  rowAt(point, rows) {
    const distance = (row) => {
      const [left, top] = this.spot(row);
      return Math.hypot(left - point.x, top - point.y);
    };
    return nearestOf(PLANTS.map((plant) => plant.row), distance, 7) ?? nearestOf(rows, distance, 18);
  }

  /** Draw the `kept` rows in their colours, and the others faded. */
  drawDots(kept, colours, opacity) {
    const context = blankContext(this.canvas);
    const { left, right, top, bottom } = this.area;
    const radius = ROWS.length > 2000 ? 2.2 : ROWS.length > 100 ? 3 : 5;
    context.strokeStyle = THEME.grid;
    for (const [place] of this.across.ticks) context.strokeRect(Math.round(this.toX(place)) + 0.5, top, 0, bottom - top);
    for (const [place] of this.up.ticks) context.strokeRect(left, Math.round(this.toY(place)) + 0.5, right - left, 0);
    if (kept.length < ROWS.length) {
      context.fillStyle = FADED;
      for (const [x, y] of ROWS.map((row) => this.spot(row))) context.fillRect(x - 1.5, y - 1.5, 3, 3);
    }
    context.globalAlpha = opacity;
    for (const row of kept) {
      context.fillStyle = colours[row];
      context.beginPath();
      context.arc(...this.spot(row), radius, 0, 2 * Math.PI);
      context.fill();
    }
  }

  axes() {
    const { left, right, top, bottom } = this.area;
    const every = Math.ceil((this.across.ticks.length * 46) / (right - left));
    const ticksAcross = this.across.ticks.filter(([, text], i) => i % every === 0 || text === "never");
    const tick = (text, attributes) => svg("text", attributes, shortened(text, 16));
    const title = (column, attributes) => svg("text", { class: "title", "text-anchor": "middle", ...attributes }, column.axis.title);
    return [
      svg("path", { class: "spine", fill: "none", d: `M${left},${top}V${bottom}H${right}` }),
      ...ticksAcross.map(([place, text]) => tick(text, { class: "tick-x", x: this.toX(place), y: bottom + 16, "text-anchor": "middle" })),
      ...this.up.ticks.map(([place, text]) => tick(text, { class: "tick-y", x: left - 6, y: this.toY(place) + 4, "text-anchor": "end" })),
      title(this.x, { x: (left + right) / 2, y: bottom + 35 }),
      title(this.y, { transform: `translate(12,${(top + bottom) / 2}) rotate(-90)` }),
    ];
  }

  /** Return the marks of the plants and the baseline, each with its name. The first plant's lies on top. */
  marks() {
    const marks = PLANTS.map((plant, i) => ({
      name: plant.name,
      spot: this.spot(plant.row),
      shape: svg("circle", { class: "plant", r: i ? 5.5 : 7.5, fill: plant.colour }),
    }));
    marks.push({
      name: BASELINE_NAME,
      spot: [this.toX(this.across.baseline), this.toY(this.up.baseline)],
      shape: svg("rect", { x: -5, y: -5, width: 10, height: 10, fill: THEME.ink }),
    });
    const shown = marks.filter((mark) => mark.spot.every(Number.isFinite));
    const taken = shown.map(({ spot: [x, y] }) => ({ left: x - 7, right: x + 7, top: y - 7, bottom: y + 7 }));
    const dots = ROWS.map((row) => this.spot(row));
    const named = shown.map(({ name, spot, shape }) => {
      shape.setAttribute("transform", `translate(${spot})`);
      return svg("g", { "data-mark": name }, ...this.label(name, spot, taken, dots), shape);
    });
    return named.reverse();
  }

  /** Return a name and its leader, at a place near `spot` that is not `taken` and covers few `dots`. Take that place. */
  label(name, [x, y], taken, dots) {
    const width = 7 * name.length;
    const boxAt = (side, rise) => {
      const left = side > 0 ? x + 13 : x - 13 - width;
      return { left, right: left + width, top: y - rise - 7, bottom: y - rise + 7, side, rise };
    };
    const { area } = this;
    const isInside = (box) => box.left >= area.left && box.right <= area.right && box.top >= 0 && box.bottom <= area.bottom;
    const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    const covered = (box) => dots.filter(([left, top]) => meet(box, { left, right: left, top, bottom: top })).length;
    const aroundLeader = (box) => ({ left: x - 7, right: x + 7, top: Math.min(y, y - box.rise), bottom: Math.max(y, y - box.rise) });
    const namesCrossed = (box) => taken.filter((other) => other.side && meet(aroundLeader(box), other)).length;
    const clashes = (box) => !isInside(box) + taken.filter((other) => meet(box, other)).length + namesCrossed(box);
    // A clash outweighs all else. A longer leader is worth it only where it uncovers many dots.
    const cost = (box) => 1000 * clashes(box) + Math.sqrt(covered(box)) + Math.abs(box.rise) / 12;
    const boxes = [0, 16, -16, 32, -32, 48, -48, 64].flatMap((rise) => [boxAt(1, rise), boxAt(-1, rise)]);
    const costs = boxes.map(cost);
    const box = boxes[costs.indexOf(Math.min(...costs))];
    taken.push(box);
    const nearEnd = box.side > 0 ? box.left : box.right;
    const text = svg("text", { class: "halo name", x: nearEnd, y: box.bottom - 3, "text-anchor": box.side > 0 ? "start" : "end" }, name);
    const leader = svg("path", { stroke: THEME.ink, d: `M${x},${y}L${nearEnd - 2 * box.side},${y - box.rise}` });
    return box.rise ? [leader, text] : [text];
  }
}

/** While the pointer is over `frame`, name the design that `rowAt` finds there, with its values in `columns()`. */
function showTips(frame, rowAt, columns) {
  const tip = byId("tip");
  function follow(event) {
    const row = event.buttons || event.type === "pointerleave" ? null : rowAt(pointIn(frame, event));
    tip.hidden = row === null;
    if (tip.hidden) return;
    const shown = [...new Set(columns().filter(Boolean))];
    const lines = shown.map((column) => `${column.axis.title}: ${figureOf(column, column.values[row])}`);
    tip.textContent = [nameOf(row), ...lines].join("\n");
    Object.assign(tip.style, { left: `${Math.min(event.clientX + 14, innerWidth - 270)}px`, top: `${event.clientY + 14}px` });
  }
  for (const type of ["pointermove", "pointerleave"]) frame.addEventListener(type, follow);
}
