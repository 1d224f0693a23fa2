// A load by hour, day, week or month. Overtime is counted as the question says, and only summed here.

import { state } from "../store.js";
import { dayOf, x } from "./axis.js";
import { chartOf } from "./schedule.js";

const DAY = 86_400_000;
const NARROWEST = 4; // pixels, of a column whose length the page chooses
const SERIES = ["load", "over", "ideal", "before"];

export function mondayOf(day) {
  const date = new Date(day);
  return new Date(date - ((date.getUTCDay() + 6) % 7) * DAY).toISOString().slice(0, 10);
}

const PERIODS = { day: (day) => day, week: mondayOf, month: (day) => day.slice(0, 7) };

export function grains() {
  const { days, grain } = chartOf();
  return days.length ? [...new Set([grain, ...Object.keys(PERIODS)])] : [grain];
}

export function grain() {
  if (grains().includes(state.grain)) return state.grain;
  const { step, perDay } = chartOf();
  const slots = { day: perDay, week: 5 * perDay, month: 21 * perDay };
  return grains().find((name) => x(slots[name] ?? step) - x(0) >= NARROWEST) ?? grains().at(-1);
}

const caches = new WeakMap();

function cached(owner, name, compute) {
  if (!caches.has(owner)) caches.set(owner, new Map());
  if (!caches.get(owner).has(name)) caches.get(owner).set(name, compute());
  return caches.get(owner).get(name);
}

// For each of the server's columns, the period that it falls in.
function periodsOf(edges, name) {
  const period = (chartOf().days.length && PERIODS[name]) || null;
  return cached(edges, name, () => edges.slice(0, -1).map((slot) => (period ? period(dayOf(slot)) : slot)));
}

// Columns as { first, end, load, over, ideal, before }, with slots for the first two and sums for the others.
export function columnsOf(load, name = grain()) {
  const edges = load.edges ?? chartOf().edges;
  return cached(load, name, () => {
    const columns = [];
    periodsOf(edges, name).forEach((period, k, all) => {
      if (period !== all[k - 1]) columns.push({ first: edges[k], load: 0, over: 0, ideal: 0, before: 0 });
      const column = Object.assign(columns.at(-1), { end: edges[k + 1] });
      for (const series of SERIES) column[series] += load[series][k] ?? 0;
    });
    return columns;
  });
}

export function worstOf(load) {
  const columns = columnsOf(load, chartOf().days.length ? "week" : grain());
  return columns.reduce((worst, each) => (each.over > (worst?.over ?? 0) + 1e-9 ? each : worst), null);
}
