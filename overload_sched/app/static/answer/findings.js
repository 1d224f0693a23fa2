// What the planner should know before going on: what clashes, what would cure it, and what is on offer.

import { resume } from "../dialogs/recent.js";
import { state } from "../store.js";
import { begin, change } from "../sync.js";
import { bullets, button, el } from "../ui.js";

const FEW = 3; // breaches that are shown unasked

const callout = (id, kind, title, items) =>
  items.length > 0 && el(`section#${id}.callout${kind}`, title && el("h2", title), bullets(items));

const folded = (id, kind, title, items, open) =>
  items.length > 0 && el(`details#${id}.callout${kind}`, { open }, el("summary", title), bullets(items));

const offer = (text, sentence, onClick) => [
  button("", { "aria-label": `${text}: ${sentence}`, onClick }, text),
  el("span", sentence),
];

function offers({ name, answer, earlier }) {
  const kept = answer.status === "present" && state.view.kept.find((each) => each.name === name);
  return [
    earlier &&
    offer("Ask again", `The question that you asked of ${earlier}.`, () => change("ask_again", {}, "Reading…")),
    kept && offer("Go on", `Your work of ${kept.when} on a file of this name: ${kept.about}.`, () => resume(kept.id)),
  ].filter(Boolean);
}

export function findings(plan) {
  const { answer } = plan;
  const cures = answer.suggestions.map((text, number) => offer("Apply", text, () => begin("apply", { number })));
  const isBrief = answer.status === "edited" && answer.breaches.length <= FEW;
  const remarks = [...(answer.status === "accepted" ? [] : answer.remarks), state.unkept].filter(Boolean);
  return el(
    "div#findings",
    !state.search && [
      callout("conflict", ".clash", "What clashes", answer.conflict),
      callout("suggestions", ".cure.offers", "Any one of these would work", cures),
      callout("next", ".cure", "What to do next", answer.next),
      !state.ahead && folded("breaches", ".clash", answer.breaking, answer.breaches, isBrief),
      folded("inexact", "", "Where the plan as it was read differs from the file", answer.inexact),
      callout("remarks", "", "", remarks),
      callout("offers", ".cure.offers", "", offers(plan)),
    ],
  );
}
