// Beside the chart: the moves and why overtime remains, or the curve of deadlines.

import { state, update } from "../store.js";
import { onView } from "../sync.js";
import { bullets, el } from "../ui.js";
import { curve } from "./curve.js";
import { moves } from "./moves.js";

let wasSearching = false;

// A search that ends shows what it found.
onView((plan, old) => {
  const hasMoves = plan.chart.tasks.some((task) => task.was);
  if (!old) update({ panel: hasMoves ? "answer" : "question" });
  else if (wasSearching && !state.search && (plan.curve || hasMoves)) update({ panel: "answer" });
  wasSearching = Boolean(state.search);
});

function heldBy({ form, accepted }) {
  const sentences = state.moves?.heldBy ?? [];
  const title = `Why ${form.excess} remains${state.ahead || accepted ? " with all the moves" : ""}`;
  return sentences.length > 0 && el("details#held", { open: true }, el("summary", title), bullets(sentences));
}

export const answerPanel = (plan) =>
  el(
    "aside#review",
    { "aria-label": "The moves" },
    el("fieldset", { disabled: Boolean(state.search) }, plan.curve ? curve(plan.curve) : moves(plan)),
    !plan.curve && heldBy(plan),
  );
