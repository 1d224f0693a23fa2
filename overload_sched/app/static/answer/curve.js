// What later deadlines save.

import { change } from "../sync.js";
import { button, el } from "../ui.js";

export function curve({ title, text, points }) {
  const most = Math.max(...points.map((point) => point.cost ?? 0)) || 1;
  const row = ({ horizon, label, cost, figure, proof, proved, current }) =>
    button(
      ".point",
      { key: horizon, disabled: cost === null, "aria-current": current, onClick: () => change("pick", { horizon }) },
      el("span", label),
      el("span.length", cost !== null && el("i", { is: { proved }, style: { width: `${(100 * cost) / most}%` } })),
      el("b", figure || "–"),
      el("small.aside", proof),
    );
  return el(
    "section#curve",
    el("div.heading", el("h2", `${title}, by deadline`), button("", { onClick: () => change("close_curve") }, "Close")),
    el("p", text),
    el("p.aside", "Pick one to take it."),
    points.map(row),
  );
}
