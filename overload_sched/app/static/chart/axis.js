// The stretch of time that the tasks and the loads share.

import { derived, state, update } from "../store.js";
import { onView } from "../sync.js";
import { boxOf, byId, clamp, el, measured } from "../ui.js";
import { chartOf } from "./schedule.js";

const CHARACTER_WIDTH = 7;
const FEWEST_STEPS = 5;
const CLOSE_UP = 60; // steps in view around something that is picked in a long plan
const NARROWEST_STEP = 3; // pixels. Below that a task cannot be placed by hand

export const width = () => boxOf("axis").width;
export const x = (slot) => ((slot - state.from) * width()) / (state.to - state.from);
export const slotAt = (pixel) => state.from + (pixel * (state.to - state.from)) / width();
export const pixelOf = (event) => event.clientX - byId("axis").getBoundingClientRect().left;
export const dayOf = (slot) => chartOf().days[Math.floor(slot / chartOf().perDay)];

export const isSameAxis = (one, other) =>
  one.perDay === other.perDay && one.days.slice(0, other.days.length).every((day, k) => day === other.days[k]) &&
  Boolean(one.days.length) === Boolean(other.days.length);

function look(from, to) {
  const { length, step } = chartOf();
  const span = Math.min(length, Math.max(to - from, FEWEST_STEPS * step)) || 1;
  from = clamp((from + to - span) / 2, 0, length - span);
  update({ from, to: from + span });
}

export function lookAround(slots) {
  const [first, last] = [Math.min(...slots), Math.max(...slots)];
  if (slots.length) look(first - (last - first) / 6, last + (last - first) / 6);
}

const opening = ({ opening, step }) => Math.floor(opening / step) * step;

// The work that remains.
export const fit = () => look(opening(chartOf()), chartOf().length);

onView(({ chart }, old) => {
  const wasWhole = old && state.from <= opening(old.chart) && state.to >= old.chart.length;
  if (!old || !isSameAxis(chart, old.chart) || (wasWhole && state.from === opening(old.chart))) fit();
  else look(state.from, wasWhole ? chart.length : state.to);
});

export function reveal(from, to) {
  const half = (state.to - state.from) / 2;
  if (to < state.from || from > state.to) look(from - half, from + half);
}

// Near enough to move a task by a step.
export function closeUp(from, to) {
  const half = (CLOSE_UP * chartOf().step) / 2;
  if (x(chartOf().step) - x(0) < NARROWEST_STEP) look(from - half, from + half);
  else reveal(from, to);
}

export function zoom(factor, about = (state.from + state.to) / 2) {
  look(about - (about - state.from) * factor, about + (state.to - about) * factor);
}

export const pan = (by) => look(state.from + by, state.to + by);

export function onWheel(event) {
  const sideways = event.shiftKey ? event.deltaX || event.deltaY : event.deltaX;
  if (event.ctrlKey) zoom(2 ** (event.deltaY / 200), slotAt(pixelOf(event)));
  else if (event.shiftKey || Math.abs(sideways) > Math.abs(event.deltaY)) pan(slotAt(sideways) - state.from);
  else return;
  event.preventDefault();
}

const widthOf = (text) => text.length * CHARACTER_WIDTH;

// The finest scale whose labels fit what is in view.
const ticks = derived(() => [chartOf().scales, state.from, state.to, width()], (scales, from, to) => {
  const inView = ([slots, labels]) =>
    slots.flatMap((slot, k) => (from <= slot && slot < to ? [[slot, labels[k]]] : []));
  const fits = (ticks) =>
    ticks.every(([slot, text], k) => !ticks[k + 1] || x(ticks[k + 1][0]) - x(slot) > widthOf(text));
  return scales.map(inView).find(fits) ?? [];
});

function marks() {
  const { today, freeze, deadline, length } = chartOf();
  const all = [...today.map((slot) => ["today", slot]), ["frozen", freeze], [
    "deadline",
    deadline < length ? deadline : null,
  ]];
  return all.filter(([, slot]) => slot !== null);
}

export function ruler() {
  const label = (kind, slot, text) => {
    const isLast = x(slot) + widthOf(text) > width() + 10;
    if (slot < state.from || slot > state.to || (isLast && kind === "tick")) return null;
    return el(`span.${kind}`, { is: { before: isLast || kind === "today" }, style: { left: `${x(slot)}px` } }, text);
  };
  const since = dayOf(state.from);
  return el(
    "div#ruler.line",
    el("span#since.aside", since && `From ${since}`),
    el(
      "div#axis",
      { ref: measured.ref },
      ticks().map(([slot, text]) => label("tick", slot, text)),
      marks().map(([kind, slot]) => label(kind, slot, kind)),
    ),
  );
}

// The grid, today, the frozen days and the time past the deadline, for an SVG as wide as the axis.
export function backdrop() {
  const band = (kind, from, to) => el(`rect.${kind}`, { x: from, width: Math.max(0, to - from), height: "100%" });
  const inView = (slot) => clamp(x(slot), -2, width() + 2);
  const spans = { today: (at) => [at, at + 1.5], frozen: (at) => [-2, at], deadline: (at) => [at, width() + 2] };
  return [
    ticks().map(([slot]) => band("grid", Math.round(x(slot)), Math.round(x(slot)) + 1)),
    marks().map(([kind, slot]) => band(kind, ...spans[kind](inView(slot)))),
  ];
}
