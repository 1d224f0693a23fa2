// How many of each resource there are, the most that can be had, and what their overtime costs.

import { state, update } from "../store.js";
import { el } from "../ui.js";
import { asNumber, input } from "./controls.js";
import { without } from "./fields.js";

const FEW = 8; // Tab visits every row of so many. Of more it visits one, and ↑ ↓ go to the others
let current = 0;

function onKeyDown(event) {
  const row = event.target.closest("tr");
  const next = { ArrowDown: row.nextElementSibling, ArrowUp: row.previousElementSibling }[event.key];
  if (!next) return;
  event.preventDefault();
  const field = next.cells[event.target.closest("td").cellIndex].firstChild;
  field.focus();
  field.select();
}

export function crew({ question, form, send }) {
  const fields = state.view.fields.filter(({ group }) => group === "crew");
  const everyone = ["", ...fields.map(({ name }) => question[name][""])];
  const rows = form.crew.length > 1 || everyone.some(Boolean) ? [...form.crew, everyone] : form.crew;

  function row([resource, ...values], place) {
    const tabIndex = rows.length <= FEW || place === Math.min(current, rows.length - 1) ? 0 : -1;
    const cell = ({ name, label }, k) => {
      const use = (text) =>
        send((now) => {
          const others = resource || !text ? without(now[name], resource) : {};
          return { [name]: text ? { ...others, [resource]: asNumber(text) } : others };
        });
      const properties = {
        "aria-label": `${resource || "Everyone"}: ${label.toLowerCase()}`,
        title: values[k],
        tabIndex,
      };
      return el("td", { "data-field": name }, input(properties, values[k], use));
    };
    const onFocusIn = () => {
      current = place;
      update();
    };
    const title = el("th", { scope: "row", is: { aside: !resource } }, resource || "Everyone");
    return el("tr", { key: resource, onFocusIn }, title, fields.map(cell));
  }

  const titles = fields.map(({ label, help }) => el("th.aside", { scope: "col", title: help }, label));
  return form.crew.length > 0 && el(
    "div.crew",
    el("table", el("thead", el("tr", el("th", "Crew"), titles)), el("tbody", { onKeyDown }, rows.map(row))),
  );
}
