// What the plan comes to: the answer, a search while it runs, a conflict and its cures, and the curve of deadlines.

import { change, complain, current, query, refresh } from "./api.js";
import { bullets, byId, make, refill } from "./dom.js";
import { timeLimit } from "./forms.js";

const POLL = 200; // milliseconds
const TALLEST = 56; // pixels, of a point's column
let polling = null;

const begin = (name, values = {}) => change(name, () => ({ ...values, limit: timeLimit() }));

function callout(id, kind, title, items) {
  return items.length &&
    make("section", { id, className: `callout ${kind}` }, title && make("h2", {}, title), bullets(items));
}

function folded(id, kind, title, items, open) {
  const properties = { id, className: `callout ${kind}`, open: open || Boolean(byId(id)?.open) };
  return items.length && make("details", properties, make("summary", {}, title), bullets(items));
}

function suggestion(sentence, number) {
  const onclick = () => begin("apply", { number });
  return [
    make("button", { type: "button", "aria-label": `Apply: ${sentence}`, onclick }, "Apply"),
    make("span", {}, sentence),
  ];
}

function curve({ title, text, points }) {
  const most = Math.max(...points.map((point) => point.cost ?? 0)) || 1;
  const button = ({ horizon, label, cost, figure, proof, proved, current }) =>
    make(
      "button",
      {
        type: "button",
        id: `point-${horizon}`,
        disabled: cost === null,
        "aria-current": current,
        onclick: () => change("pick", { horizon }),
      },
      make("b", {}, figure || "–"),
      cost !== null &&
        make("i", { className: proved ? "proved" : "", style: { height: `${(TALLEST * cost) / most}px` } }),
      make("span", {}, label),
      make("small", {}, proof),
    );
  const close = make("button", { type: "button", onclick: () => change("close_curve") }, "Close");
  const words = make("div", {}, make("h2", {}, `${title}, by deadline. Pick one to take it.`), text);
  return make(
    "section",
    { id: "curve", className: "callout" },
    make("div", { className: "heading" }, words, close),
    make("div", { className: "points" }, points.map(button)),
  );
}

export function showAnswer({ plan, search }) {
  const { answer } = plan;
  const hasPins = plan.chart.tasks.some((task) => task.pinned);
  byId("solve").textContent = search ? "Stop" : hasPins ? "Solve around the pins" : "Solve";
  byId("trace").disabled = Boolean(search) || plan.question.goal === "finish";
  byId("trend").toggleAttribute("hidden", !search);
  byId("answer").setAttribute("aria-busy", Boolean(search));
  clearTimeout(polling);
  const findings = search ? [] : [
    plan.curve && curve(plan.curve),
    callout("conflict", "clash", "What clashes", answer.conflict),
    callout("suggestions", "cure", "Any one of these would work", answer.suggestions.map(suggestion)),
    folded(
      "breaches",
      "clash",
      answer.breaking,
      answer.breaches,
      answer.status === "edited" && answer.breaches.length <= 3,
    ),
    folded("inexact", "", "Where the plan as it was read differs from the file", answer.inexact),
    callout("remarks", "", "", answer.remarks),
  ];
  refill(byId("findings"), findings);
  if (search) return showSearch(search);
  say(answer.text, answer.status, answer.label, answer.basis);
}

function say(text, status, label, basis) {
  byId("answer").textContent = text;
  Object.assign(byId("status"), { className: `status ${status}`, textContent: label });
  byId("basis").textContent = basis;
}

function showSearch({ words, seconds, limit, history }) {
  say(
    words,
    "searching",
    `Searching: ${seconds.toFixed(1)} s of ${limit}`,
    "Stop when you are content. The best so far is kept.",
  );
  const most = Math.max(...history.flatMap(([, cost, bound]) => [cost ?? 0, bound])) || 1;
  for (const [line, index] of [["cost", 1], ["bound", 2]]) {
    const known = history.filter((point) => point[index] !== null);
    const corners = known.flatMap((point, k) =>
      [point[0], known[k + 1]?.[0] ?? seconds].map((time) =>
        `${160 * Math.min(1, time / limit)},${44 - (44 * point[index]) / most}`
      )
    );
    byId("trend").querySelector(`.${line}`).setAttribute("points", corners.join(" "));
  }
  polling = setTimeout(async () => {
    const progress = await query("progress").catch((error) => complain(error.message));
    if (progress && current().search) showSearch(progress);
    else if (progress === null) refresh();
  }, POLL);
}

byId("solve").onclick =
  () => (current().search ? query("stop").catch((error) => complain(error.message)) : begin("solve"));
byId("trace").onclick = () => begin("curve");
