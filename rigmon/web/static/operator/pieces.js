// Small pieces that the views share. They are redrawn ten times a second, so each changes the
// page only where it differs: a button must stay put under a finger.

import { el, levelMark } from "../api.js";

const LEVELS = ["normal", "warning", "alarm", "critical"];

export const rank = (level) => LEVELS.indexOf(level);
export const worstOf = (items) => items.reduce((a, b) => (rank(b.level) > rank(a.level) ? b : a));
export const sentence = (words) => words.charAt(0).toUpperCase() + words.slice(1);
export const titleOf = (id) => sentence(id.replaceAll("_", " "));
/** A label with the id of what it belongs to, unless it names that already. */
export const owned = (id, label) => (label.startsWith(`${id} `) ? titleOf(label) : `${titleOf(id)}: ${label}`);
export const percent = (ratio) => (ratio > 9.99 ? "> 999 %" : `${Math.round(Math.max(ratio, 0) * 100)} %`);
export const share = (ratio) => `${(Math.min(Math.max(ratio, 0), 1) * 100).toFixed(1)}%`;
/** A number must not be parted from its unit at the end of a line. */
export const keepUnits = (words) => words.replace(/(\d) /g, "$1\u00a0");
export const countOf = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

export function setText(node, words) {
  if (node.textContent !== words) node.textContent = words;
}

/** Sets data- attributes. One that is false or null is taken off. */
export function setData(node, values) {
  for (const [key, value] of Object.entries(values)) {
    if (value === false || value == null) delete node.dataset[key];
    else if (node.dataset[key] !== String(value)) node.dataset[key] = value;
  }
}

export function setMark(node, level, words) {
  const key = `${level} ${words}`;
  if (node.shownMark === key) return;
  node.shownMark = key;
  node.replaceChildren(...(level ? [levelMark(level, words)] : []));
}

/** Keeps one child for each item, in order. `make` gives {node, update}, and is called once a key. */
export function keyedList(parent, keyOf, make) {
  let rows = new Map();
  return (items) => {
    const before = rows;
    rows = new Map(items.map((item) => [keyOf(item), before.get(keyOf(item)) ?? make(item)]));
    for (const [key, row] of before) if (!rows.has(key)) row.node.remove();
    let next = parent.firstChild;
    for (const item of items) {
      const row = rows.get(keyOf(item));
      if (row.node === next) next = next.nextSibling;
      else parent.insertBefore(row.node, next);
      row.update(item);
    }
  };
}

/** A load as a bare number, with a fixed number of decimals so that the point stands still. */
export function loadFormat({ rated_kg, unit }) {
  const rated = rated_kg / unit.kg;
  const decimals = rated < 1 ? 3 : rated < 100 ? 2 : rated < 250 ? 1 : 0;
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  const { format } = new Intl.NumberFormat("en-GB", digits);
  return (kg) => format(kg / unit.kg).replace(/^-(?=[0.]*$)/, "").replace("-", "−");
}

const METER_END = 1.25;

/** A thin bar, with a tick at the limit. */
export function meter() {
  const fill = el("span", { class: "fill" });
  const node = el("span", { class: "meter" }, fill);
  return { node, update: (ratio) => (fill.style.width = share((ratio || 0) / METER_END)) };
}
