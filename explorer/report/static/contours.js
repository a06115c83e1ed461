// The levels of a contour chart and the places of their labels. contours.py chooses the levels of static figures alike.

const BANDS = 12;
const SAMPLES_IN_A_ROW = 8;
const FINEST_STEP = 0.002; // of a level
const LABEL_ROOM = { across: 0.11, up: 0.055 }; // as shares of the chart
const SAME_LABEL_APART = 0.4;

/** Return the least of 1, 2, 5, 10, 20 and so on that is as large as `rough`. */
function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
}

const evenSample = (values, count) => Array.from({ length: count }, (_, i) => values[Math.round((i * (values.length - 1)) / (count - 1))]);

/** Return round levels that part the finite values of `z[y][x]` into bands of about equal height. */
function contourLevels(z) {
  const rows = z.map((row) => row.filter(Number.isFinite)).filter((row) => row.length);
  const sample = rows.flatMap((row) => evenSample(row, SAMPLES_IN_A_ROW)).sort((a, b) => a - b);
  const edges = evenSample(sample, BANDS + 1);
  const levels = edges.slice(1, -1).map((edge, i) => {
    const gap = Math.min(edge - edges[i], edges[i + 2] - edge);
    const step = roundStep(Math.max(gap / 2, FINEST_STEP * Math.abs(edge), 1e-9));
    return Number((Math.round(edge / step) * step).toFixed(9));
  });
  const margin = 1e-5 * Math.abs(sample.at(-1)); // so that rounding errors draw no line on a flat map
  return [...new Set(levels)].filter((level) => level > sample[0] + margin && level < sample.at(-1) - margin).sort((a, b) => a - b);
}

/** Return the place of `value` among the `levels`: 0 at the first, 1 at the second, and linear between and beyond. */
function bandOf(value, levels) {
  if (levels.length < 2) return value - (levels[0] ?? 0);
  const above = levels.findLastIndex((level) => level <= value);
  const i = Math.min(Math.max(above, 0), levels.length - 2);
  return i + (value - levels[i]) / (levels[i + 1] - levels[i]);
}

/** Return where the contours cross the lines of the grid, as shares of its width and height. */
function crossings(bands, count) {
  const [lastRow, lastColumn] = [bands.length - 1, bands[0].length - 1];
  const found = [];
  bands.forEach((row, j) => row.forEach((here, i) => {
    for (const [right, up] of [[0, 1], [1, 0]]) {
      const next = bands[j + up]?.[i + right];
      for (let level = 0; level < count; level++) {
        const share = (level - here) / (next - here);
        if (share >= 0 && share < 1) found.push({ level, across: (i + right * share) / lastColumn, up: (j + up * share) / lastRow });
      }
    }
  }));
  return found;
}

/** Return labels that keep clear of each other: one for each level, and then more along its further reaches. */
function contourLabels(bands, count) {
  const isInside = ({ across, up }) => across > 0.04 && across < 0.96 && up > 0.02 && up < 0.98;
  const candidates = crossings(bands, count).filter(isInside).sort((a, b) => b.across - a.across);
  const labels = [];
  const clashes = (a, b) =>
    (Math.abs(a.across - b.across) < LABEL_ROOM.across && Math.abs(a.up - b.up) < LABEL_ROOM.up) ||
    (a.level === b.level && Math.hypot(a.across - b.across, 2 * (a.up - b.up)) < SAME_LABEL_APART);
  const isFirst = (one) => !labels.some((label) => label.level === one.level);
  for (const isWanted of [isFirst, () => true]) {
    for (const one of candidates) if (isWanted(one) && !labels.some((label) => clashes(one, label))) labels.push(one);
  }
  return labels;
}
