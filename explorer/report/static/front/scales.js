// A column's values as places from 0 to 1, and as colours. "Never" lies at the top, "does not apply" at the foot.

const BAND = 0.12; // of an axis, kept for each of those two
const LONG_PAYBACK = 50; // years
const DRAG_STEPS = 200; // along an axis at least, so that a dragged filter ends on round values
const FADED = "#d9dfe6";
const OFF_SCALE = "#8a96a3";

function tickText(value, step) {
  const [divisor, suffix] = step >= 2e5 ? [1e6, "M"] : step >= 5e3 ? [1e3, "k"] : [1, ""];
  return value === 0 ? "0" : (value / divisor).toLocaleString("en-US", { maximumFractionDigits: 8 }) + suffix;
}

function wordScale(values, foot) {
  const words = [...new Set(values.filter(applies))].sort();
  const places = new Map(words.map((word, i) => [word, foot + ((1 - foot) * (i + 0.5)) / words.length]));
  return { words, place: (word) => places.get(word), ticks: words.map((word) => [places.get(word), word]) };
}

/** A few designs that take centuries to pay back would leave the others no room on an even scale. */
function compressedScale(low, high, foot, top) {
  const place = (value) => foot + ((top - foot) * Math.log1p(value)) / Math.log1p(high);
  const round = [0, ...Array.from({ length: 24 }, (_, n) => (n % 2 ? 3 : 1) * 10 ** Math.floor(n / 2))];
  const ticks = round.filter((value) => value <= high).map((value) => [place(value), readable(value)]);
  const valueAt = (at) => Number(Math.expm1(((at - foot) / (top - foot)) * Math.log1p(high)).toPrecision(3));
  return { low, high, place, valueAt, ticks };
}

function numberScale(values, foot, top, compressible) {
  const finite = values.filter(Number.isFinite);
  if (!finite.length) return { place: () => NaN, valueAt: () => 0, ticks: [] };
  const [low, high] = [finite.reduce((a, b) => Math.min(a, b)), finite.reduce((a, b) => Math.max(a, b))];
  if (high - low <= 1e-9 * Math.abs(high)) {
    const middle = (foot + top) / 2;
    const place = (value) => (value < low ? foot : value > high ? top : middle);
    const valueAt = (at) => (at < middle ? Math.ceil(low) - 1 : Math.floor(high) + 1);
    return { low, high, place, valueAt, ticks: [[middle, readable(low)]] };
  }
  if (compressible && high > LONG_PAYBACK) return compressedScale(low, high, foot, top);
  const place = (value) => foot + ((top - foot) * (value - low)) / (high - low);
  const step = Math.max(roundStep((high - low) / 7), finite.every(Number.isInteger) ? 1 : 0);
  const ticks = [];
  for (let n = Math.ceil(low / step - 1e-6); n <= high / step + 1e-6; n++) ticks.push([place(n * step), tickText(n * step, step)]);
  const grain = 10 ** Math.floor(Math.log10((high - low) / DRAG_STEPS));
  const valueAt = (at) => {
    const exact = low + ((at - foot) / (top - foot)) * (high - low);
    return Number((Math.round(exact / grain) * grain).toPrecision(12));
  };
  return { low, high, place, valueAt, ticks };
}

function makeScale(column, withBaseline) {
  const values = withBaseline && applies(column.baseline) ? [...column.values, column.baseline] : column.values;
  const [missing, never] = [!values.every(applies), values.includes(Infinity)];
  const foot = missing ? BAND : 0;
  const isPayback = column.key.startsWith("payback_years");
  const scale = isText(column) ? wordScale(values, foot) : numberScale(values, foot, never ? 1 - BAND : 1, isPayback);
  const place = (value) => (value === Infinity ? 1 : applies(value) ? scale.place(value) : missing ? 0 : NaN);
  const labelled = scale.ticks.map(([at, text]) => [at, column.is_year ? text.replace(",", "") : text]);
  const ticks = [...(missing ? [[0, "n/a"]] : []), ...labelled, ...(never ? [[1, "never"]] : [])];
  const places = Float64Array.from(column.values, place);
  return { ...scale, missing, never, ticks, places, baseline: withBaseline ? place(column.baseline) : NaN };
}

/** Return the range of values between two places on a scale, or null if no word of a scale of words lies there. */
function rangeBetween(scale, ...ends) {
  const [from, to] = [Math.min(...ends), Math.max(...ends)];
  const holdsMissing = scale.missing && from <= 0;
  if (scale.words) {
    const held = scale.words.filter((word) => scale.place(word) >= from && scale.place(word) <= to);
    if (holdsMissing) held.unshift("");
    return held.length ? [held[0], held.at(-1)] : null;
  }
  const holdsNever = scale.never && to >= 1;
  return [holdsMissing ? -Infinity : scale.valueAt(from), holdsNever ? Infinity : scale.valueAt(to)];
}

/** Return the places of a range's ends, kept on the axis. */
function placesOfRange(scale, [low, high]) {
  const onAxis = (place) => Math.min(Math.max(place, 0), 1);
  if (scale.words) return [low, high].map((word) => scale.place(word) ?? 0);
  const from = low === -Infinity ? 0 : low <= scale.low ? scale.place(scale.low) : scale.place(low);
  const to = high === Infinity ? 1 : scale.place(high);
  return [onAxis(from || 0), onAxis(to || 0)];
}

const showsBaseline = () => byId("with-baseline").checked;

function scaleOf(column, withBaseline = showsBaseline()) {
  column.scales ??= new Map();
  if (!column.scales.has(withBaseline)) column.scales.set(withBaseline, makeScale(column, withBaseline));
  return column.scales.get(withBaseline);
}

const SHADES = Array.from({ length: 48 }, (_, i) => {
  const at = (i / 47) * (THEME.ramp.length - 1);
  const below = Math.min(Math.floor(at), THEME.ramp.length - 2);
  const channel = (stop, c) => parseInt(THEME.ramp[stop].slice(1 + 2 * c, 3 + 2 * c), 16);
  return `rgb(${[0, 1, 2].map((c) => Math.round(channel(below, c) + (at - below) * (channel(below + 1, c) - channel(below, c))))})`;
});

/** Each design's colour by `column`, and the elements of the key to them. */
function colouring(column) {
  if (!column) return { colours: ROWS.map(() => THEME.palette[0]), key: [] };
  const { words, low, high, place } = makeScale(column, false);
  const swatch = (colour, text) => html("span", {}, html("i", { style: `background: ${colour}` }), text);
  const ofWord = (word) => THEME.palette[words.indexOf(word) % THEME.palette.length];
  const ofNumber = (value) => SHADES[Math.round(((place(value) - place(low)) / (place(high) - place(low) || 1)) * (SHADES.length - 1))];
  const colours = column.values.map((value) => (applies(value) && value !== Infinity && (words ? ofWord : ofNumber)(value)) || OFF_SCALE);
  const ramp = html("i", { class: "ramp", style: `background: linear-gradient(90deg, ${THEME.ramp})` });
  const key = [html("b", {}, column.axis.title)];
  if (words) key.push(...words.map((word) => swatch(ofWord(word), word)));
  else if (low !== undefined) key.push(html("span", {}, figureOf(column, low)), ramp, html("span", {}, figureOf(column, high)));
  if (colours.includes(OFF_SCALE)) key.push(swatch(OFF_SCALE, column.values.includes(Infinity) ? "never" : "does not apply"));
  return { colours, key };
}
