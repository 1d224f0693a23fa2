// The line under the tasks: the chosen one in words, or what moving it would change.

import { state } from "../store.js";
import { button, el } from "../ui.js";
import { lookAround } from "./axis.js";
import { chosenRow, focusOn } from "./listing.js";
import { byKey, floatOf, links } from "./schedule.js";
import { canMove, pin } from "./steering.js";

const HINT =
  "Drag a task to see what that costs. By keyboard: ↑ ↓ choose a task, ← → move it, Enter drops it, P pins it.";
const MOST_NAMED = 4;

function neighbours(title, side) {
  const own = links().filter((link) => link[1 - side] === state.chosen && byKey().has(link[side]));
  const names = own.slice(0, MOST_NAMED).map(([before, after, type, lag]) => {
    const how = [type === "FS" ? "" : type, lag].filter(Boolean).join(" ");
    return byKey().get([before, after][side]).name + (how && ` (${how})`);
  });
  return own.length > 0 &&
    `${title} ${names.join(", ")}${own.length > MOST_NAMED ? ` and ${own.length - MOST_NAMED} more` : ""}. `;
}

function showLinked() {
  const keys = links().flatMap(([before, after]) => [before, after]);
  focusOn({ words: `linked to ${chosenRow().name}`, keys });
  lookAround(keys.flatMap((key) => byKey().get(key)?.at ?? []));
}

function described(task) {
  const title = [el("b", task.name), task.id && ` (${task.id})`];
  const { price, isCurrent } = state.drag ?? {};
  if (price) {
    return [
      el("div", { is: { stale: !isCurrent } }, title, " · ", el(`b.price.${price.verdict}`, price.text)),
      price.broken.length > 0 && el("div.breaks", { is: { stale: !isCurrent } }, `Breaks: ${price.broken.join(" ")}`),
    ];
  }
  const facts = [task.when, task.shift, floatOf(task.key)[1], task.about].filter(Boolean);
  return [
    el("div", title, facts.map((fact) => ` · ${fact}`)),
    el("div.aside", neighbours("After", 0), neighbours("Before", 1)),
  ];
}

export function strip() {
  const task = chosenRow();
  return el(
    "div#strip",
    el("div#detail", { role: "status" }, task ? described(task) : el("div.aside", HINT)),
    task && links().length > 0 && button("#linked", { onClick: showLinked }, "Linked tasks"),
    canMove() && button("#pin", { onClick: pin }, task.pinned && !state.drag?.by ? "Unpin" : "Pin"),
  );
}
