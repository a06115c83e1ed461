// Numbers as wording.py writes them, and elements whose content is always text.

const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0, roundingMode: "halfEven" });
const THREE_DIGITS = new Intl.NumberFormat("en-US", { minimumSignificantDigits: 3, maximumSignificantDigits: 3 });

function readable(value, unit = "") {
  if (typeof value === "string") return value || "-";
  if (Number.isNaN(value)) return "-";
  if (!Number.isFinite(value)) return value > 0 ? "never" : "-";
  const size = Math.abs(value);
  let text = size >= 1 ? value.toPrecision(4) : String(Number(value.toPrecision(3)));
  if (size >= 1000 || Number.isInteger(value)) text = WHOLE.format(value + 0);
  return unit && unit !== "1" ? `${text} ${unit}` : text;
}

/** A computed figure to the precision that it has, as `figure` in wording.py writes it, but without its unit. */
function figure(value, unit) {
  if (!Number.isFinite(value)) return readable(value);
  if (unit === "years") return value === 0 || Math.abs(value) >= 0.05 ? Number(value.toFixed(1)).toLocaleString("en-US") : "under 0.1";
  if (value === 0) return "0";
  const rounded = Number(value.toPrecision(3));
  const [scale, word] = [[1e9, " billion"], [1e6, " million"]].find(([size]) => Math.abs(rounded) >= size) ?? [1, ""];
  return THREE_DIGITS.format(rounded / scale) + word;
}

/** A size as it is ordered, as `to_order` in wording.py writes it. */
function toOrder(value) {
  return Number.isFinite(value) && Math.abs(value) < 1000 ? String(Number(value.toPrecision(4))) : readable(value);
}

function change(value, reference) {
  if (!Number.isFinite(value) || !Number.isFinite(reference) || reference === 0) return "";
  const percent = Number((100 * (value / reference - 1)).toFixed(1));
  return `${percent < 0 ? "" : "+"}${percent.toFixed(1)} %`;
}

function shortened(text, most) {
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const byId = (id) => document.getElementById(id);
const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Fill `table`, and return its rows. The first `textColumns` are aligned left. */
function fillTable(table, headers, rows, textColumns = 1) {
  const line = (tag, cells) => html("tr", {}, ...cells.map((cell, i) => html(tag, i < textColumns ? { class: "text" } : {}, cell)));
  const body = rows.map((cells) => line("td", cells));
  table.replaceChildren(html("thead", {}, line("th", headers)), html("tbody", {}, ...body));
  return body;
}
