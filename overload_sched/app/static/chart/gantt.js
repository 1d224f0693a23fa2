// The tasks, a row each. Only the rows in view exist, so thousands are as quick as ten.

import { state } from "../store.js";
import { boxOf, clamp, el, measured, roughly } from "../ui.js";
import { backdrop, width, x } from "./axis.js";
import { chosenRow, places, ROW, rows, whyNone } from "./listing.js";
import { accepted, floatOf, isMoved, links, proposed } from "./schedule.js";
import { steering } from "./steering.js";

const INDENT = 12;
const BEND = 7; // pixels by which a link leaves a bar before it turns

const inView = (slot) => clamp(x(slot), -50, width() + 50);
const across = ([start, end]) => ({ left: `${inView(start)}px`, width: `${inView(end) - inView(start)}px` });
const bar = (kind, at, is = {}) =>
  el(`i.bar.${kind}`, { is: { milestone: at[0] === at[1], ...is }, style: across(at) });
const dragOf = ({ key }) => (state.drag?.key === key ? state.drag : null);
const placeOf = (task) => dragOf(task)?.at ?? task.at;

// Pieces are drawn whole, and a pace as the work of each day.
function shapes({ pieces, pace, at }) {
  if (pieces) return pieces.map((piece) => el("i.piece", { style: across(piece) }));
  const most = Math.max(...pace.map(([, , work]) => work));
  return pace.map(([start, end, work]) => {
    const style = { ...across([Math.max(start, at[0]), Math.min(end, at[1])]), height: `${2 + (13 * work) / most}px` };
    return el("i.piece.pace", { style, "data-work": roughly(work) });
  });
}

function track(task) {
  if (task.under) return el("div.track", el("i.span", { style: across(task.at) }));
  const [drag, [latest], offer] = [dragOf(task), floatOf(task.key), proposed().get(task.key)];
  const [at, was] = drag ? [drag.at, task.at] : [task.at, task.was];
  const { movable, pinned, finished } = task;
  const isBent = !drag && Boolean(task.pieces ?? task.pace);
  const kind = drag?.price ? `now.${drag.price.verdict}` : "now";
  return el(
    "div.track",
    { is: { moved: isMoved(task), pinned, finished } },
    !drag && latest > at[1] && el("i.float", { style: across([at[1], latest]) }),
    was &&
      el("i.trail", { style: across([Math.min(was[1], at[1]), Math.max(was[0], at[0], Math.min(was[1], at[1]))]) }),
    was && bar("was", was),
    offer?.new && !accepted().has(offer.move) && bar("offered", offer.new.at),
    bar(kind, at, { movable, bent: isBent }),
    isBent && shapes(task),
    (at[1] < state.from || at[0] > state.to) && el("span.beyond", { is: { later: at[0] > state.to } }, task.when),
  );
}

function row(task, place, linked) {
  const { key, id, name, under, depth = 0 } = task;
  const mark = isMoved(task) && (!task.was ? "changed" : task.at[0] < task.was[0] ? "earlier" : "later");
  return el(
    `div#task-${place}.line.task`,
    {
      key,
      role: "option",
      "data-place": place,
      "aria-selected": key === state.chosen,
      "aria-posinset": place + 1,
      "aria-setsize": rows().length,
      is: { summary: under, cause: state.pointed?.answer?.keys.includes(key), linked: linked.has(key) },
      style: { top: `${place * ROW}px` },
    },
    el(
      "span.label",
      { title: [id, name, task.shift].filter(Boolean).join(" · "), style: { paddingLeft: `${4 + depth * INDENT}px` } },
      el("span.name", under && (state.folded.has(key) ? "▸ " : "▾ "), id && el("small", id), name),
      task.pinned ? el("b.tag", "pinned") : mark && el("b.tag.moved", mark),
    ),
    track(task),
  );
}

// From the end or the start of one task to that of another, as the link's type says.
function arrow([before, after, type], top) {
  const ends = [before, after].map((key, k) => {
    const place = places().get(key);
    return place === undefined
      ? null
      : [inView(placeOf(rows()[place])[type[k] === "F" ? 1 : 0]), (place + 0.5) * ROW - top];
  });
  if (ends.includes(null)) return null;
  const [[x1, y1], [x2, y2]] = ends;
  const [out, into] = [...type].map((side) => (side === "F" ? BEND : -BEND));
  const middle = y2 - (Math.sign(y2 - y1) * ROW) / 2;
  const head = `M${x2 + into / 2},${y2 - 3}L${x2},${y2}L${x2 + into / 2},${y2 + 3}`;
  return el("path.link", { d: `M${x1},${y1}h${out}V${middle}H${x2 + into}V${y2}H${x2}${head}` });
}

export function gantt() {
  const [all, { height, top: scrolled }] = [rows(), boxOf("gantt")];
  const top = clamp(scrolled, 0, all.length * ROW - height);
  const first = Math.floor(top / ROW);
  const shown = all.slice(first, first + Math.ceil(height / ROW) + 1);
  const own = chosenRow() ? links() : [];
  const linked = new Set(own.flatMap(([before, after]) => [before, after]));
  const style = { top: `${first * ROW}px`, width: `${width()}px`, height: `${shown.length * ROW}px` };
  return el(
    "div#gantt",
    {
      ...measured,
      ...steering,
      role: "listbox",
      tabIndex: 0,
      "aria-label": "Tasks",
      "aria-describedby": "detail",
      "aria-activedescendant": shown.includes(chosenRow()) ? `task-${places().get(state.chosen)}` : undefined,
    },
    el(
      "div#rows",
      { style: { height: `${all.length * ROW}px` } },
      el("svg", { style, "aria-hidden": true }, backdrop()),
      shown.map((task, k) => row(task, first + k, linked)),
      el("svg", { style, "aria-hidden": true }, own.map((link) => arrow(link, first * ROW))),
    ),
    !all.length && el("p#none.aside", { role: "status" }, whyNone()),
  );
}
