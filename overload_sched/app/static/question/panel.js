// The question. Each field is sent as soon as it is changed.

import { state, update } from "../store.js";
import { timeLimit } from "../sync.js";
import { bullets, el } from "../ui.js";
import { input } from "./controls.js";
import { crew } from "./crew.js";
import { fieldOf, labelled, sender } from "./fields.js";

const LONGEST = 86_400; // seconds
const FOLDED = {
  week: "This week",
  steering: "Pins and changes",
  freedom: "What else may change",
  scope: "What to level",
  costs: "Costs",
  calendar: "Calendar",
  file: "How the file is read",
};
const OF_LISTS = ["columns", "sheet", "date_order"];
const ask = sender("ask", "plan");

const isStated = (value) => value !== null && (typeof value !== "object" || Object.keys(value).length > 0);

// The fields that mean something for this file.
export const fieldsFor = ({ form, isList, question }, group) =>
  state.view.fields.filter(({ name, forPlans, group: own }) =>
    own === group &&
    (isStated(question[name]) || (OF_LISTS.includes(name) ? isList : !forPlans || form?.isPlan !== false))
  );

export function folded(sheet, group, fields = fieldsFor(sheet, group), ...after) {
  const count = fields.filter(({ name }) => isStated(sheet.question[name])).length;
  return fields.length > 0 && el(
    `details.${group}`,
    { key: group },
    el("summary", FOLDED[group], count > 0 && el("span.count", `${count} set`)),
    fields.map((field) => fieldOf(field, sheet)),
    ...after,
  );
}

function setSeconds(text) {
  const seconds = Number(text.replace(",", "."));
  if (seconds > 0 && seconds <= LONGEST) update({ seconds, error: "" });
  else {update({
      error: `“Search for, s” takes a number of seconds, above 0 and up to ${LONGEST.toLocaleString("en")}.`,
    });}
}

export function questionPanel(plan) {
  const sheet = { ...plan, send: ask };
  const open = (group) => el("div", fieldsFor(sheet, group).map((field) => fieldOf(field, sheet)));
  return el(
    "aside#question",
    { key: plan.copy, "aria-label": "The question" },
    el(
      "fieldset",
      { disabled: Boolean(state.search) },
      open("goal"),
      labelled({ name: "seconds", label: "Search for, s" }, input({ inputMode: "decimal" }, timeLimit(), setSeconds)),
      crew(sheet),
      open("rules"),
      Object.keys(FOLDED).map((group) => folded(sheet, group)),
    ),
    plan.notes.length > 0 &&
      el("details#notes", el("summary", "Notes on the file", el("span.count", plan.notes.length)), bullets(plan.notes)),
  );
}
