// The stretch of time that the tasks and the loads share.

import { byId, make } from "./dom.js";

const CHARACTER_WIDTH = 7;
const FEWEST_STEPS = 5;
export const CLOSE_UP = 60; // steps in view around something that is picked in a long plan
const listeners = [];
let chart = { length: 0 };

export const axis = {
  from: 0,
  to: 1,
  width: 1,
  ticks: [],
  x: (slot) => ((slot - axis.from) * axis.width) / (axis.to - axis.from),
  slot: (x) => axis.from + (x * (axis.to - axis.from)) / axis.width,
};

export const onAxis = (callback) => listeners.push(callback);

export function setChart(next, isNew) {
  const wasWhole = axis.to - axis.from >= chart.length;
  chart = next;
  if (isNew || wasWhole) look(0, chart.length);
  else look(axis.from, axis.to);
}

export function look(from, to) {
  const span = Math.min(chart.length, Math.max(to - from, FEWEST_STEPS * chart.step));
  axis.from = Math.max(0, Math.min((from + to - span) / 2, chart.length - span));
  axis.to = axis.from + span;
  axis.width = Math.max(1, byId("axis").clientWidth);
  Object.assign(byId("pan"), { max: chart.length - span, value: axis.from, disabled: span >= chart.length });
  label();
  const since = chart.dates[chart.edges.findLastIndex((edge) => edge <= axis.from)];
  byId("since").textContent = since ? `From ${since}` : "";
  for (const listener of listeners) listener();
}

export const around = (slot) => look(slot - (CLOSE_UP * chart.step) / 2, slot + (CLOSE_UP * chart.step) / 2);
export const stepsInView = () => (axis.to - axis.from) / chart.step;

export function reveal(from, to) {
  const half = (axis.to - axis.from) / 2;
  if (to < axis.from || from > axis.to) look(from - half, from + half);
}

// The finest scale whose labels fit what is in view.
function label() {
  const inView = ([slots, labels]) =>
    slots.map((slot, k) => [slot, labels[k]]).filter(([slot]) => axis.from <= slot && slot < axis.to);
  const widthOf = (text) => text.length * CHARACTER_WIDTH;
  const fits = (ticks) =>
    ticks.every(([slot, text], k) => k + 1 === ticks.length || axis.x(ticks[k + 1][0]) - axis.x(slot) > widthOf(text));
  const ticks = chart.scales.map(inView).find(fits) ?? [];
  axis.ticks = ticks.map(([slot]) => slot);
  const whole = ticks.filter(([slot, text]) => axis.x(slot) + widthOf(text) <= axis.width + 10);
  byId("axis").replaceChildren(
    ...whole.map(([at, text]) => make("span", { style: { left: `${axis.x(at)}px` } }, text)),
  );
}

// The grid lines, and the deadline if work runs on past it.
export function rule(context, height) {
  context.fillStyle = chart.colours.grid;
  for (const slot of axis.ticks) context.fillRect(Math.round(axis.x(slot)), 0, 1, height);
  if (chart.deadline === null || chart.deadline >= chart.length) return;
  const x = Math.round(axis.x(chart.deadline));
  context.fillStyle = `${chart.colours.ink}10`;
  context.fillRect(x, 0, axis.width, height);
  context.fillStyle = chart.colours.ink;
  context.fillRect(x, 0, 1, height);
}

function zoom(factor, about = (axis.from + axis.to) / 2) {
  look(about - (about - axis.from) * factor, about + (axis.to - about) * factor);
}

const pan = (by) => look(axis.from + by, axis.to + by);

byId("in").onclick = () => zoom(1 / 2);
byId("out").onclick = () => zoom(2);
byId("fit").onclick = () => look(0, chart.length);
byId("pan").oninput = (event) => pan(event.target.valueAsNumber - axis.from);
byId("chart").addEventListener("wheel", (event) => {
  const sideways = event.shiftKey ? event.deltaX || event.deltaY : event.deltaX;
  if (event.ctrlKey) {
    zoom(2 ** (event.deltaY / 200), axis.slot(event.clientX - byId("axis").getBoundingClientRect().left));
  } else if (event.shiftKey || Math.abs(sideways) > Math.abs(event.deltaY)) pan(axis.slot(sideways) - axis.from);
  else return;
  event.preventDefault();
}, { passive: false });
new ResizeObserver(() => chart.length && look(axis.from, axis.to)).observe(byId("chart"));
