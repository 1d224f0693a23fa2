// Scenarios, kept by name and set side by side.

import { state, update } from "../store.js";
import { asked, change } from "../sync.js";
import { bullets, button, dialog, el } from "../ui.js";

let [table, wanted] = [null, null];

async function load() {
  wanted = state.version;
  const answer = await asked("scenarios");
  if (answer) table = { ...answer, version: state.version };
  else if (wanted === state.version) return;
  update();
}

async function keep(event) {
  event.preventDefault();
  const form = event.currentTarget;
  if (await change("keep_scenario", { name: form.elements.title.value })) form.reset();
}

function heading(name, kept) {
  const open = async () => (await change("open_scenario", { name })) && update({ dialog: null });
  const remove = () => change("remove_scenario", { name });
  return el(
    "th",
    { key: name, scope: "col", "aria-current": name === table.shown },
    name,
    kept.includes(name) && el(
      "div",
      button(".link", { "aria-label": `Open ${name}`, onClick: open }, "Open"),
      button(".link", { "aria-label": `Remove ${name}`, onClick: remove }, "Remove"),
    ),
  );
}

function comparison(kept) {
  const row = ([title, cells]) =>
    el("tr", el("th", { scope: "row" }, title), cells.map((cell) => el("td", cell || "–")));
  const section = ([title, rows]) =>
    rows.length > 0 &&
    el("tbody", el("tr", el("th.section", { colSpan: table.names.length + 1 }, title)), rows.map(row));
  const head = el("thead", el("tr", el("td"), table.names.map((name) => heading(name, kept))));
  return [el("div.wide", el("table#comparison", head, table.sections.map(section))), bullets(table.sentences)];
}

export function scenarios({ plan }) {
  if (wanted !== state.version) load();
  const name = {
    name: "title",
    required: true,
    maxLength: 60,
    "aria-label": "Name",
    placeholder: "Such as: One more fitter",
  };
  return dialog("scenarios", "Scenarios", [
    el("p.aside", "Keep what is on the screen under a name. Then change the question, solve, and compare."),
    el(
      "form.adder",
      { onSubmit: keep },
      el("input", { ...name, autocomplete: "off" }),
      el("button#keep.primary", "Keep"),
    ),
    table?.version === state.version ? comparison(plan.scenarios) : el("p.aside", "Comparing…"),
  ]);
}
