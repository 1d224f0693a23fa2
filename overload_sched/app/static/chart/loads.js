// Each resource's load, under the tasks. Only the loads in view exist.

import { derived, state, update } from "../store.js";
import { boxOf, bullets, byId, clamp, el, measured, plural, roughly, scrollTo } from "../ui.js";
import { backdrop, dayOf, pixelOf, reveal, width, x } from "./axis.js";
import { pick, point } from "./causes.js";
import { focusOn } from "./listing.js";
import { columnsOf, grain, mondayOf, worstOf } from "./periods.js";
import { chartOf, loads } from "./schedule.js";

const TALL = 76; // pixels, of one load
const HEADROOM = 14;
const REACH = 6; // pixels within which the pointer finds an overload
const KEYS = "↑ ↓ choose a resource, ← → go to each overload, and Enter lists its tasks.";
let current = 0; // the load that the keys act on

const amount = (figure) => (chartOf().days.length ? `${roughly(figure)} h` : plural(figure, "unit"));
const inView = (load) => columnsOf(load).filter(({ first, end }) => end > state.from && first < state.to);
const isPointed = (load, { first }) =>
  state.pointed?.asked.resource === load.name && state.pointed.asked.first === first;
const showTasks = ({ name }) => focusOn({ words: name, resource: name });

// The first round figure that is not below it.
function ceiling(figure) {
  const power = 10 ** Math.floor(Math.log10(figure));
  return power * [1, 1.2, 1.6, 2, 2.4, 3, 4, 5, 6, 8, 10].find((factor) => factor * power >= figure - 1e-9);
}

function picture(load) {
  const columns = inView(load);
  const top = ceiling(columns.reduce((most, each) => Math.max(most, each.load, each.ideal, each.before), 0) || 1);
  const y = (value) => TALL - 1 - (value * (TALL - HEADROOM)) / top;
  const sides = ({ first, end }) => [first, end].map((slot) => Math.round(clamp(x(slot), -2, width() + 2)));
  const blocks = (kind, heights, some = columns) => {
    const block = (column) => {
      const [[left, right], [low, high]] = [sides(column), heights(column)];
      const tall = Math.max(y(low) - y(high), 2);
      return high - low > 1e-9 ? `M${left},${y(low)}v${-tall}H${Math.max(right, left + 1)}v${tall}z` : "";
    };
    return el(`path.${kind}`, { d: some.map(block).join("") });
  };
  const excess = ({ load, over }) => [load - over, load];
  const supply = columns.map((each, k) => {
    const [left, right] = sides(each);
    return each.ideal ? `${columns[k - 1]?.ideal ? "L" : "M"}${left},${y(each.ideal)}H${right}` : "";
  });
  return el(
    "svg",
    { width: width(), height: TALL, "aria-hidden": true },
    blocks("nobody", ({ ideal }) => [0, ideal ? 0 : top]),
    backdrop(),
    blocks("before", ({ before }) => [0, before]),
    blocks("work", ({ load, over }) => [0, load - over]),
    blocks("excess", excess),
    blocks("pointed", excess, columns.filter((each) => isPointed(load, each))),
    el("path.supply", { d: supply.join("") }),
    el("path.level", { d: `M0,${y(top)}H${width()}M0,${y(top / 2)}H${width()}` }),
    el("text.scale", { x: 3, y: y(top) - 2 }, `${amount(top)} ${load.edges ? "a period" : `per ${grain()}`}`),
    el("text.scale.half", { x: -5, y: y(top / 2) + 3 }, roughly(top / 2)),
  );
}

const pictures = new WeakMap();

function pictureOf(load) {
  const pointed = () => state.pointed?.asked.resource === load.name && state.pointed.asked;
  const inputs = () => [state.from, state.to, width(), grain(), pointed()];
  if (!pictures.has(load)) pictures.set(load, derived(inputs, () => picture(load)));
  return pictures.get(load)();
}

function title(load) {
  const { name, total, was, ideal, over } = load;
  const { excess } = state.view.plan.form;
  const worst = worstOf(load);
  const unstaffed = over.reduce((sum, each, k) => sum + (ideal[k] ? 0 : each), 0);
  const day = worst && dayOf(worst.first);
  const isChanged = was !== null && roughly(was) !== roughly(total);
  return el(
    "div.title",
    el("b", { title: `Show only the tasks of ${name}`, onClick: () => showTasks(load) }, name),
    el(
      "span.total",
      el("span", { is: { bad: worst } }, worst ? `${amount(total)} of ${excess}` : `no ${excess}`),
      isChanged && `, was ${amount(was)}`,
    ),
    worst && el(
      "span.worst",
      { title: "Show its tasks", onClick: () => pick(load, worst) },
      `worst ${day ? `week: ${mondayOf(day)}` : `from slot ${roughly(worst.first)}`}, ${amount(worst.over)}`,
    ),
    !ideal.some(Boolean)
      ? el("span.unstaffed", "nobody is ever available")
      : unstaffed > 0 && el("span.unstaffed", `${amount(unstaffed)} when nobody is available`),
  );
}

// An overload that is near, or else the column under the pointer.
function nearest(load, event) {
  const at = pixelOf(event);
  const distance = ({ first, end }) => Math.max(x(first) - at, at - x(end), 0);
  const near = inView(load).filter((each) => distance(each) <= REACH).sort((one, other) =>
    distance(one) - distance(other)
  );
  return near.find(({ over }) => over > 0) ?? near.find((each) => !distance(each) && (each.load || !each.ideal));
}

function panel(load, place) {
  const pointing = {
    onPointerMove: (event) => point(load, nearest(load, event)),
    onPointerLeave: () => point(null),
    onClick: (event) => nearest(load, event)?.load && pick(load, nearest(load, event)),
  };
  return el(
    `div#load-${place}.line.load`,
    {
      key: load.name,
      role: "option",
      "aria-selected": place === current,
      is: { relieved: state.focus?.relieves?.includes(load.name) },
      style: { top: `${place * TALL}px`, height: `${TALL}px` },
      onPointerDown: () => (current = place),
    },
    title(load),
    el("div.picture", pointing, pictureOf(load)),
  );
}

function onKeyDown(event) {
  const load = loads()[current];
  if (!load || event.ctrlKey || event.metaKey || event.altKey) return;
  const overloads = columnsOf(load).filter(({ over }) => over > 0);
  const at = state.pointed?.asked.resource === load.name ? state.pointed.asked : null;
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const next = {
    ArrowRight: overloads.find(({ first, end }) => (at ? first > at.first : end > state.from)),
    ArrowLeft: overloads.findLast(({ first }) => first < (at?.first ?? state.to)),
  }[event.key];
  if (step) {
    current = clamp(current + step, 0, loads().length - 1);
    point(null);
    scrollTo("loads", current * TALL, TALL);
  } else if (next) {
    reveal(next.first, next.end);
    point(load, next);
  } else if (event.key === "Enter") {
    if (at) pick(load, at);
    else showTasks(load);
    update({}, () => byId("gantt").focus());
  } else return;
  event.preventDefault();
}

export function tip() {
  const { asked, answer } = state.pointed ?? {};
  const place = loads().findIndex(({ name }) => name === asked?.resource);
  const column = answer && place >= 0 && columnsOf(loads()[place]).find(({ first }) => first === asked.first);
  if (!column) return null;
  const [left, top] = [byId("axis").getBoundingClientRect().left, byId("loads").getBoundingClientRect().top];
  const side = x(column.first) < width() / 2
    ? { left: `${left + x(column.end) + 10}px` }
    : { right: `${innerWidth - left - x(column.first) + 10}px` };
  const style = { ...side, bottom: `${Math.max(8, innerHeight - top - (place + 1) * TALL + boxOf("loads").top)}px` };
  const supply = column.ideal ? `${amount(column.ideal)} available` : "nobody is available";
  return el(
    "div#tip",
    { role: "status", style },
    el("b", answer.title),
    el("div", `${amount(column.load)} of work, and ${supply}`),
    bullets(answer.lines),
  );
}

export function loadList() {
  const [all, { top, height }] = [loads(), boxOf("loads")];
  const first = Math.floor(clamp(top, 0, all.length * TALL - height) / TALL);
  current = clamp(current, 0, all.length - 1);
  return el(
    "div#loads",
    {
      ...measured,
      role: "listbox",
      tabIndex: 0,
      "aria-label": `Loads, the worst first. ${KEYS}`,
      "aria-activedescendant": `load-${current}`,
      style: { maxHeight: `${all.length * TALL}px` },
      onKeyDown,
      onBlur: () => point(null),
    },
    el(
      "div",
      { style: { height: `${all.length * TALL}px` } },
      all.slice(first, first + Math.ceil(height / TALL) + 1).map((load, k) => panel(load, first + k)),
    ),
  );
}
