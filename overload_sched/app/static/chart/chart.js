// The chart as a whole: its tools, the tasks, the loads and the key.

import { state, update } from "../store.js";
import { button, byId, el, options } from "../ui.js";
import { fit, onWheel, pan, ruler, zoom } from "./axis.js";
import { gantt } from "./gantt.js";
import { counted, find, focusOn, ONLY, relist, ROW } from "./listing.js";
import { loadList, tip } from "./loads.js";
import { grains } from "./periods.js";
import { tasks } from "./schedule.js";
import { strip } from "./strip.js";

function finder() {
  const text = "Find a task or a resource";
  const onKeyDown = (event) => {
    if (!["Enter", "ArrowDown"].includes(event.key) || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    byId("gantt").focus();
  };
  const onInput = ({ target }) => find(target.value);
  return el("input#find", {
    type: "search",
    placeholder: text,
    "aria-label": text,
    value: state.find,
    onInput,
    onKeyDown,
  });
}

function showAll() {
  if (state.focus?.move !== undefined) fit();
  focusOn(null);
  byId("gantt").focus();
}

function tools({ length, summaries }) {
  const choices = options(Object.fromEntries(Object.entries(ONLY).map(([name, [text]]) => [name, text])));
  const onChange = ({ target }) => relist({ only: target.value, focus: null, find: "" });
  const outline = {
    type: "checkbox",
    checked: state.hasOutline,
    onChange: ({ target }) => relist({ hasOutline: target.checked }),
  };
  const room = length - (state.to - state.from);
  const slider = { type: "range", step: "any", max: room, value: state.from, disabled: room <= 0, tabIndex: -1 };
  const zoomer = (id, label, text, factor) =>
    button(`#${id}`, { "aria-label": label, "data-repeats": true, onClick: () => zoom(factor) }, text);
  return el(
    "div#tools",
    finder(),
    state.focus || state.find
      ? button("#all", { onClick: showAll }, "Show all")
      : el("select#only", { "aria-label": "Which tasks", value: state.only, onChange }, choices),
    summaries.length > 0 && el("label", el("input#outline", outline), "Outline"),
    el("span#shown.aside", { title: counted() }, counted()),
    el("input#pan", {
      ...slider,
      "aria-label": "Earlier or later",
      onInput: ({ target }) => pan(target.valueAsNumber - state.from),
    }),
    zoomer("out", "Zoom out", "−", 2),
    zoomer("in", "Zoom in", "+", 1 / 2),
    button("#fit", { title: "Show the work that remains", onClick: fit }, "Fit"),
  );
}

function legend({ form }) {
  const key = (kind, text) => el("span", el(`i.key.${kind}`), text);
  const choices = options({
    "": "Loads to suit the zoom",
    ...Object.fromEntries(grains().map((name) => [name, `Loads by ${name}`])),
  });
  const onChange = ({ target }) => update({ grain: target.value, pointed: null });
  return el(
    "div#legend.aside",
    grains().length > 1 &&
      el("select#grain", {
        "aria-label": "Loads by",
        value: grains().includes(state.grain) ? state.grain : "",
        onChange,
      }, choices),
    key("work", "work"),
    key("excess", form.excess),
    key("supply", "available"),
    key("nobody", "nobody available"),
    key("was", "before"),
    key("moved", "moved"),
    key("float", "float"),
  );
}

const hatching = () =>
  el(
    "svg.patterns",
    { "aria-hidden": true },
    el(
      "pattern#hatch",
      { width: 4, height: 4, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" },
      el("rect", { width: 4, height: 4 }),
      el("path", { d: "M1,0V4" }),
    ),
  );

export const chart = (plan) => [
  tools(plan.chart),
  el(
    "div#chart",
    {
      onWheel,
      style: {
        "--rows": `${Math.max(3, tasks().length + (state.hasOutline ? plan.chart.summaries.length : 0)) * ROW}px`,
      },
    },
    ruler(),
    gantt(),
    strip(),
    loadList(),
    legend(plan),
    hatching(),
  ),
  tip(),
];
