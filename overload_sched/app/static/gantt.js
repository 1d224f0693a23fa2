// The tasks, a row each. Only the rows in view exist, so thousands are as quick as ten.
// Hundreds of tasks are listed only for the time in view and, where that is long, drawn as one picture.

import { change, current, latest } from "./api.js";
import { around, axis, onAxis, reveal, rule, stepsInView } from "./axis.js";
import { byId, make, pen } from "./dom.js";

const ROW = 26;
const MANY = 16;
const CROWD = 200;
const FAR = 150; // steps in view
const SLACK = 4; // pixels that a click may wander before it is a drag
const HINT =
  "Drag a task to see what that costs. By keyboard: ↑ ↓ choose a task, ← → move it, Enter drops it, P pins it.";
const box = byId("gantt");
const grid = make("canvas", { "aria-hidden": true });

let chart = { tasks: [] };
let matching = [];
let shown = [];
let filter = null; // { words, keeps }
let causes = new Set();
let chosen = null;
let move = null; // { by, at, price, isDropped } of the chosen task, until the server has it
let grip = null;

export function setTasks(next, isNew) {
  chart = next;
  if (isNew) [filter, byId("find").value, box.scrollTop] = [null, "", 0];
  chosen = (!isNew && chosen?.key && chart.tasks.find((task) => task.key === chosen.key)) || null;
  byId("chart").classList.toggle("many", chart.tasks.length > MANY);
  letGo();
  sift();
}

export function keepOnly(words, keeps) {
  filter = keeps && { words, keeps };
  box.scrollTop = 0;
  sift();
  draw();
}

export function markCauses(keys) {
  causes = new Set(keys);
  draw();
}

function sift() {
  const sought = byId("find").value.toLowerCase();
  const named = (task) => [task.id, task.name, ...task.uses].some((text) => text.toLowerCase().includes(sought));
  matching = chart.tasks.filter((task) => (!filter || filter.keeps(task)) && (!sought || named(task)));
  byId("all").hidden = !filter && !sought;
  list();
}

const isOverview = () => matching.length > CROWD && stepsInView() > FAR && !move;

function list() {
  if (move) return; // a row must not slip from under the pointer
  const inView = (task) => task === chosen || (task.at[0] <= axis.to && task.at[1] >= axis.from);
  shown = matching.length > CROWD ? matching.filter(inView) : matching;
  const all = `${chart.tasks.length.toLocaleString("en")} task${chart.tasks.length === 1 ? "" : "s"}`;
  const which = filter ? `: ${filter.words}` : shown.length < matching.length ? ", in this stretch of time" : "";
  const isAll = shown.length === chart.tasks.length && !filter;
  byId("shown").textContent = isAll
    ? all + (chart.history && `, besides ${chart.history}`)
    : `${shown.length.toLocaleString("en")} of ${all}${which}`;
  byId("rows").style.height = isOverview() ? "100%" : `${shown.length * ROW}px`;
}

function bar([start, end], ...kinds) {
  const [left, right] = [start, end].map((slot) => Math.max(-50, Math.min(axis.width + 50, axis.x(slot))));
  const className = ["bar", start === end && "milestone", ...kinds].filter(Boolean).join(" ");
  return make("i", { className, style: { left: `${left}px`, width: `${right - left}px` } });
}

function row(task, place) {
  const moving = task === chosen && move;
  const label = make("span", { title: task.name }, task.pinned && make("b", { className: "tag" }, "pinned"));
  label.append(task.id && make("small", {}, task.id), task.name);
  const was = moving ? task.at : task.was;
  const now = bar(
    moving ? move.at : task.at,
    task.movable && "movable",
    task.pinned && "pinned",
    moving?.price?.verdict,
  );
  return make(
    "div",
    {
      id: `task-${place}`,
      className: `line task${causes.has(task.key) ? " cause" : ""}`,
      role: "option",
      "aria-selected": task === chosen,
      "aria-posinset": place + 1,
      "aria-setsize": shown.length,
      style: { top: `${place * ROW}px` },
    },
    label,
    make("div", { className: "track" }, was && bar(was, "before"), now),
  );
}

function canvas(top, height) {
  Object.assign(grid.style, { top: `${top}px`, width: `${axis.width}px`, height: `${height}px` });
  const context = pen(grid, axis.width, height);
  if (chart.colours) rule(context, height);
  return context;
}

// Each task takes the first lane that is free, so the picture is as deep as the plan is busy.
function overview() {
  const ends = [];
  const placed = shown.toSorted((one, other) => one.at[0] - other.at[0]).map((task) => {
    const [left, right] = task.at.map(axis.x);
    const free = ends.findIndex((end) => end <= left);
    const lane = free < 0 ? ends.length : free;
    ends[lane] = Math.max(right, left + 2) + 1;
    return { task, left, width: ends[lane] - left - 1, lane };
  });
  const context = canvas(0, box.clientHeight);
  const tall = Math.min(ROW / 2, (box.clientHeight - 8) / ends.length);
  for (const { task, left, width, lane } of placed) {
    context.fillStyle = chart.colours[causes.has(task.key) ? "over" : task.movable ? "task" : "fixed"];
    context.fillRect(left, 4 + lane * tall, width, Math.max(1, tall - 1));
  }
  const words = "The whole plan. Click a time, or an overload below, to see its tasks and move them.";
  byId("rows").replaceChildren(grid, make("p", { className: "aside" }, words));
}

function draw() {
  describe();
  box.classList.toggle("overview", isOverview());
  if (isOverview()) return overview();
  const first = Math.floor(box.scrollTop / ROW);
  const rows = shown.slice(first, first + Math.ceil(box.clientHeight / ROW) + 1);
  canvas(first * ROW, rows.length * ROW);
  byId("rows").replaceChildren(grid, ...rows.map((task, k) => row(task, first + k)));
  box.setAttribute("aria-activedescendant", rows.includes(chosen) ? `task-${shown.indexOf(chosen)}` : "");
}

function describe() {
  const price = move?.price;
  const effect = price && make("b", { className: price.verdict }, price.text);
  const broken = price?.broken.length && make("div", { className: "breaks" }, `Breaks: ${price.broken.join(" ")}`);
  const detail = chosen
    ? make("div", {}, make("b", {}, chosen.name), chosen.id && ` (${chosen.id})`, " · ", effect || chosen.about, broken)
    : make("div", { className: "aside" }, HINT);
  if (detail.textContent !== byId("detail").textContent) byId("detail").replaceChildren(detail);
  Object.assign(byId("pin"), { hidden: !canMove(), textContent: chosen?.pinned ? "Unpin" : "Pin" });
}

const canMove = () => Boolean(chosen?.movable) && !current().search && !move?.isDropped;

const priced = latest("price", (price, sent) => {
  if (!move || sent.key !== chosen.key) return;
  move.price = price;
  if (sent.by === move.by) move.at = price.at;
  if (sent.by === move.by && !grip) move.by = price.by; // the next key goes on from the day that it landed on
  draw();
});

function shift(by) {
  if (by === (move?.by ?? 0)) return;
  move = { ...move, by, at: chosen.at.map((slot) => slot + by) };
  priced({ key: chosen.key, by });
  reveal(...move.at);
  draw();
}

function letGo() {
  [move, grip] = [null, null];
  priced(null);
}

function drop() {
  grip = null;
  if (!move?.by) letGo();
  else if (!move.isDropped) change("move", { key: chosen.key, by: move.by });
  if (move) move.isDropped = true;
  draw();
}

function choose(place) {
  chosen = shown[Math.max(0, Math.min(place, shown.length - 1))] ?? null;
  letGo();
  if (isOverview() && chosen) around(chosen.at[0]);
  const top = shown.indexOf(chosen) * ROW;
  box.scrollTop = Math.min(top, Math.max(box.scrollTop, top + ROW - box.clientHeight));
  draw();
}

const pin = () => canMove() && change("pin", { key: chosen.key });

box.onpointerdown = (event) => {
  const x = event.clientX - grid.getBoundingClientRect().left;
  if (isOverview()) return x >= 0 && around(axis.slot(x));
  const place = event.target.closest(".task")?.id.split("-")[1];
  if (place === undefined || event.button) return;
  const onBar = event.target.matches(".movable");
  event.preventDefault();
  box.focus({ focusVisible: false });
  choose(Number(place));
  if (!onBar || !canMove()) return reveal(...chosen.at);
  grip = { x: event.clientX, moved: false };
  box.setPointerCapture(event.pointerId);
};
box.onpointermove = (event) => {
  if (!grip || !(grip.moved ||= Math.abs(event.clientX - grip.x) >= SLACK)) return;
  shift(chart.step * Math.round((axis.slot(event.clientX - grip.x) - axis.from) / chart.step));
};
box.onpointerup = () => grip && drop();
box.onpointercancel = () => choose(shown.indexOf(chosen));
box.onkeydown = (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const [place, page] = [shown.indexOf(chosen), Math.floor(box.clientHeight / ROW)];
  const jump = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, End: shown.length, Home: -shown.length };
  const steps = { ArrowRight: 1, ArrowLeft: -1 }[event.key] * (event.shiftKey ? 5 : 1);
  if (event.key in jump) {
    choose(place + jump[event.key]);
    if (chosen) reveal(...chosen.at);
  } else if (steps && canMove()) shift((move?.by ?? 0) + steps * chart.step);
  else if (event.key === "Enter" && move) drop();
  else if (event.key === "Escape" && move) choose(place);
  else if (event.key.toLowerCase() === "p") pin();
  else return;
  event.preventDefault();
};
box.onscroll = draw;
new ResizeObserver(draw).observe(box);
onAxis(list);
onAxis(draw);
byId("pin").onclick = pin;
byId("find").oninput = () => keepOnly(filter?.words, filter?.keeps);
byId("all").onclick = () => {
  byId("find").value = "";
  keepOnly("", null);
  byId("find").focus();
};
