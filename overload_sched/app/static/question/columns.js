// What each column of a task list holds.

import { state } from "../store.js";
import { el, options } from "../ui.js";
import { select } from "./controls.js";

const SHARED = ["ignore", "resource"]; // roles that many columns may have

export function columns({ name }, { columns, send }) {
  const { usual, others } = state.view.roles;
  const give = (heading, role) => (question) => {
    const kept = Object.entries(question.columns).filter(([, held]) => SHARED.includes(role) || held !== role);
    return { columns: Object.fromEntries([...kept, [heading, role]]) };
  };
  const row = ([heading, role, examples]) => {
    const choices = [
      !(role in usual || role in others) && options({ [role]: role }),
      options(usual),
      el("optgroup", { label: "Less often" }, options(others)),
    ];
    const title = el("span", heading, el("small.aside", { title: examples }, examples));
    const menu = select({ "aria-label": `${heading} holds` }, choices, role, (next) => send(give(heading, next)));
    return el("div.field", el("label", title, menu));
  };
  return columns.length > 0 && el("div", { key: name, "data-field": name }, el("h3", "Columns"), columns.map(row));
}
