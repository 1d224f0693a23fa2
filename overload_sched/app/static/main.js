// The page as a whole: its frame, the opening of files, and the keys that work anywhere.

import { answerPanel } from "./answer/panel.js";
import { findings } from "./answer/findings.js";
import { verdict } from "./answer/verdict.js";
import { chart } from "./chart/chart.js";
import { away } from "./dialogs/away.js";
import { keptWork, recent } from "./dialogs/recent.js";
import { refusal } from "./dialogs/refusal.js";
import { scenarios } from "./dialogs/scenarios.js";
import { questionPanel } from "./question/panel.js";
import { GONE } from "./server.js";
import { drawWith, state, update } from "./store.js";
import { change, follow, onView, settle, upload } from "./sync.js";
import { button, byId, el, said } from "./ui.js";
import { render } from "./vendor/preact.js";

const LIMIT = Number(document.body.dataset.limit);
const DIALOGS = { away, scenarios, recent };

function open(file) {
  if (file?.size > LIMIT) update({ error: `${file.name} is larger than the limit of ${LIMIT / 1e6} MB.` });
  else if (file) upload(file);
}

const choose = () => byId("file").click();

function top({ plan, kept }) {
  const disabled = Boolean(state.search);
  const opener = (dialog, text) =>
    button(`#open-${dialog}`, { disabled, onClick: () => update({ dialog }, settle) }, text);
  const undo = { title: "Ctrl+Z", "data-repeats": true, disabled: disabled || !plan?.undo };
  const onChange = ({ target }) => {
    open(target.files[0]);
    target.value = "";
  };
  return el(
    "header#top",
    el("h1", el("span.brand", "overload-sched"), el("span#name", plan?.name)),
    el("span#busy.aside", { role: "status" }, state.busy),
    button("#open", { disabled, onClick: choose }, "Open a file…"),
    plan && kept.length > 0 && opener("recent", "Recent…"),
    plan && button("#undo", { ...undo, onClick: () => change("undo") }, "Undo"),
    plan && opener("scenarios", `Scenarios${plan.scenarios.length ? ` (${plan.scenarios.length})` : ""}…`),
    plan && opener("away", "Take it away…"),
    el("input#file", { type: "file", hidden: true, onChange }),
  );
}

const welcome = ({ kept }) =>
  el(
    "div#welcome",
    el(
      "div.drop",
      el("h2", "Drop your plan here"),
      el(
        "p",
        "A task list from Excel or CSV, a file from MS Project, Primavera or GanttProject, or work that you saved.",
      ),
      el(
        "p",
        button("#choose.primary", { onClick: choose }, "Choose a file…"),
        button("#example", { onClick: () => change("example", {}, "Reading…") }, "Try an example"),
      ),
      el("p.aside", `It stays on this machine, and your own file is never changed. At most ${LIMIT / 1e6} MB.`),
    ),
    kept.length > 0 && el("section", el("h2", "Or go on where you stopped"), keptWork(kept)),
  );

// A narrow window shows one panel at a time.
function tabs(plan) {
  const tab = (panel, text) =>
    button(`#show-${panel}`, { "aria-pressed": state.panel === panel, onClick: () => update({ panel }) }, text);
  return el("nav#tabs", tab("question", "Question"), tab("answer", plan.curve ? "Deadlines" : "Moves"));
}

const work = (plan) =>
  el(
    `div#work.at-${state.panel}`,
    el("main", verdict(plan), findings(plan), chart(plan)),
    tabs(plan),
    questionPanel(plan),
    answerPanel(plan),
  );

function alerts(hasDialog) {
  const dismiss = button("", { "aria-label": "Dismiss", onClick: () => update({ error: "" }) }, "×");
  return el(
    "div#alerts",
    { role: "alert" },
    state.isCutOff && el("p#cut-off", GONE),
    state.error && !hasDialog && el("p#error", el("span", said(state.error)), dismiss),
  );
}

function page(view) {
  const shown = view.refusal ? refusal(view.refusal) : view.plan && DIALOGS[state.dialog]?.(view);
  return [top(view), view.plan ? work(view.plan) : welcome(view), shown, alerts(Boolean(shown))];
}

drawWith(() => {
  const { view, version, waiting, ahead } = state;
  render(view ? page(view) : alerts(false), document.body);
  document.title = view?.plan ? `${view.plan.name}: overload-sched` : "overload-sched";
  document.body.classList.toggle("waiting", waiting > 0);
  document.body.classList.toggle("busy", Boolean(state.busy));
  document.body.classList.toggle("ahead", Boolean(ahead));
  if (view) document.body.dataset.version = version;
});

onView((_, old) => old || update({ dialog: null }));

// The second click of a double click, or a key held down, would land on whatever has taken the button's place.
const actsOnce = ({ target }) => target.closest?.("button:not([data-repeats])");
const swallow = (event) => [event.preventDefault(), event.stopPropagation()];
addEventListener("click", (event) => event.detail > 1 && actsOnce(event) && swallow(event), true);
addEventListener(
  "keydown",
  (event) => event.repeat && event.key === "Enter" && actsOnce(event) && swallow(event),
  true,
);

addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", (event) => event.relatedTarget || document.body.classList.remove("dropping"));
addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  document.body.classList.remove("dropping");
  open(event.dataTransfer.files[0]);
});
addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.shiftKey || document.querySelector("dialog[open]")) return;
  const isTyping = event.target.matches("input:not([type=checkbox], [type=range])");
  const id = { z: !isTyping && "undo", Enter: "solve" }[event.key];
  if (!id) return;
  event.preventDefault();
  byId(id)?.click();
});

document.body.replaceChildren();
follow();
