// A file that could not be read, with the fields that may put that right.

import { fieldOf, sender } from "../question/fields.js";
import { fieldsFor, folded } from "../question/panel.js";
import { state } from "../store.js";
import { change } from "../sync.js";
import { dialog, el, said } from "../ui.js";

const retry = sender("retry", "refusal");
let [file, named] = [null, new Set()]; // a field that a message has named stays at the top

export function refusal(refused) {
  const sheet = { ...refused, send: retry };
  if (file !== refused.copy) [file, named] = [refused.copy, new Set()];
  for (const { name, label } of state.view.fields) if (refused.message.includes(`“${label}”`)) named.add(name);
  const isFirst = ({ name }) => named.has(name) || name === "columns";
  const first = state.view.fields.filter(isFirst).map((field) => fieldOf(field, sheet));
  const others = ["file", "calendar", "scope"].map((group) =>
    folded(sheet, group, fieldsFor(sheet, group).filter((field) => !isFirst(field)))
  );
  return dialog(
    "refusal",
    `${refused.name} could not be read`,
    [el("p#cause.callout.clash", said(refused.message)), el("div#repair", el("div", first), others)],
    () => change("dismiss"),
  );
}
