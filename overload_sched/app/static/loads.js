// Each resource's load under the tasks, and the tasks behind an overload.

import { latest } from "./api.js";
import { around, axis, CLOSE_UP, onAxis, reveal, rule, stepsInView } from "./axis.js";
import { bullets, byId, make, pen } from "./dom.js";
import { keepOnly, markCauses } from "./gantt.js";

const NARROWEST = 3; // pixels; narrower columns are shown by the worst among them
const REACH = 6; // pixels within which the pointer finds an overload
const box = byId("loads");

let chart = null;
let panels = [];
let pointed = null; // { panel, column, answer, thenKeep }

export function setLoads(next) {
  chart = next;
  point(null);
  box.style.setProperty("--loads", chart.loads.length);
  panels = chart.loads.map((load) => {
    const canvas = make("canvas", {
      tabIndex: load.isOver ? 0 : -1,
      role: "img",
      "aria-label": `${load.name}: ${load.caption}. Left and right go to each overload, and Enter keeps its tasks.`,
    });
    const panel = { ...load, edges: load.edges ?? chart.edges, canvas };
    canvas.onpointermove = (event) => point(panel, nearest(panel, event.offsetX));
    canvas.onpointerleave = canvas.onblur = () => point(null);
    canvas.onclick = (event) => keep(panel, nearest(panel, event.offsetX));
    canvas.onkeydown = (event) => onKey(panel, event);
    return panel;
  });
  box.replaceChildren(...panels.map((panel) => make("div", { className: "line load" }, title(panel), panel.canvas)));
}

function title({ name, caption, isOver }) {
  const onclick = () => keepOnly(name, (task) => task.uses.includes(name));
  const figure = make("span", { className: isOver ? "aside bad" : "aside" }, caption);
  return make(
    "button",
    { type: "button", title: `Show only the tasks of ${name}`, onclick },
    make("b", {}, name),
    figure,
  );
}

// Runs of columns, each as its place and the column that stands for it.
function* groups({ edges, load, over }, overBefore = over) {
  for (let first = 0, end; first < load.length; first = end) {
    let [worst, worstBefore] = [first, first];
    for (end = first + 1; end < load.length && axis.x(edges[end]) - axis.x(edges[first]) < NARROWEST; end++) {
      if ((over[end] - over[worst] || load[end] - load[worst]) > 0) worst = end;
      if (overBefore[end] > overBefore[worstBefore]) worstBefore = end;
    }
    if (edges[end] > axis.from && edges[first] < axis.to) {
      yield {
        left: Math.round(axis.x(edges[first])),
        right: Math.round(axis.x(edges[end])),
        first,
        end,
        worst,
        worstBefore,
      };
    }
  }
}

function hatch(context) {
  const tile = make("canvas", { width: 5, height: 5 });
  const ink = tile.getContext("2d");
  ink.fillStyle = chart.colours.overFill;
  ink.fillRect(0, 0, 5, 5);
  ink.fillStyle = chart.colours.over;
  for (let k = 0; k < 15; k++) ink.fillRect(k % 5, (9 - (k % 5) + Math.floor(k / 5)) % 5, 1, 1);
  return context.createPattern(tile, "repeat");
}

function paint(panel) {
  const { canvas, load, over, ideal, before, overBefore } = panel;
  const height = canvas.clientHeight;
  const context = pen(canvas, axis.width, height);
  const top = [load, ideal, before].flat().reduce((one, other) => Math.max(one, other), 0) || 1;
  const y = (value) => Math.round(height - (value * (height - 6)) / top);
  const stripes = hatch(context);
  rule(context, height);
  context.beginPath();
  let level = null;
  for (const { left, right, first, end, worst, worstBefore } of groups(panel, overBefore)) {
    const fill = (style, low, high) => {
      const tall = Math.max(y(low) - y(high), 2);
      context.fillStyle = style;
      if (high > low) context.fillRect(left, y(low) - tall, right - left, tall);
    };
    fill(chart.colours.before, before[worstBefore] - overBefore[worstBefore], before[worstBefore]);
    fill(chart.colours.load, 0, load[worst] - over[worst]);
    fill(
      pointed?.panel === panel && pointed.column === worst ? chart.colours.over : stripes,
      load[worst] - over[worst],
      load[worst],
    );
    const available = load[worst] ? ideal[worst] : Math.max(...ideal.slice(first, end));
    if (available && available !== level) context.moveTo(left, y(available) + 0.5);
    if (available) context.lineTo(right, y(available) + 0.5);
    level = available;
  }
  context.strokeStyle = chart.colours.ink;
  context.setLineDash([5, 3]);
  context.stroke();
}

function draw() {
  const tall = box.firstChild?.offsetHeight || 1;
  panels.slice(Math.floor(box.scrollTop / tall), Math.ceil((box.scrollTop + box.clientHeight) / tall)).forEach(paint);
}

function nearest(panel, x) {
  const distance = ({ left, right }) => Math.max(left - x, x - right + 1, 0);
  const near = [...groups(panel)].filter((group) => panel.over[group.worst] && distance(group) <= REACH);
  return near.sort((one, other) => distance(one) - distance(other))[0]?.worst;
}

const explained = latest("causes", (answer, sent) => {
  if (!pointed || sent !== pointed.asked) return;
  const { panel, column } = Object.assign(pointed, { answer });
  const { left, top } = panel.canvas.getBoundingClientRect();
  const tip = Object.assign(byId("tip"), { hidden: false });
  tip.replaceChildren(make("b", {}, answer.title), bullets(answer.lines));
  const [after, ahead] = [left + axis.x(panel.edges[column + 1]) + 10, left + axis.x(panel.edges[column]) - 10];
  tip.style.left = "0";
  tip.style.left = `${after + tip.offsetWidth < innerWidth ? after : ahead - tip.offsetWidth}px`;
  tip.style.top = `${Math.min(top, innerHeight - tip.offsetHeight - 8)}px`;
  markCauses(answer.keys);
  if (pointed.thenKeep) keep(panel, column);
});

function point(panel, column) {
  if (column === undefined ? !pointed : pointed?.panel === panel && pointed.column === column) return;
  const asked = column === undefined
    ? null
    : { resource: panel.name, first: panel.edges[column], end: panel.edges[column + 1] };
  pointed = asked && { panel, column, asked };
  byId("tip").hidden = true;
  markCauses([]);
  explained(asked);
  draw();
}

function keep(panel, column) {
  point(panel, column);
  if (!pointed) return;
  pointed.thenKeep = !pointed.answer;
  if (pointed.thenKeep) return;
  const { title, keys } = pointed.answer;
  keepOnly(title, (task) => keys.includes(task.key));
  if (stepsInView() <= CLOSE_UP + 1) return;
  point(null);
  around(panel.edges[column]);
}

function onKey(panel, event) {
  const column = pointed?.panel === panel ? pointed.column : -1;
  const next = {
    ArrowRight: panel.over.findIndex((amount, k) => amount && k > column),
    ArrowLeft: panel.over.findLastIndex((amount, k) => amount && k < column),
  }[event.key];
  if (next >= 0) {
    reveal(panel.edges[next], panel.edges[next + 1]);
    point(panel, next);
  } else if (event.key === "Enter" && column >= 0) {
    keep(panel, column);
    byId("gantt").focus();
  } else return;
  event.preventDefault();
}

box.onscroll = draw;
new ResizeObserver(draw).observe(box);
onAxis(draw);
