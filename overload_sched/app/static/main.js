// Opens files, and hands each new view to the parts of the page.

import { showAnswer } from "./answer.js";
import { change, complain, onView, refresh, upload } from "./api.js";
import "./away.js";
import { setChart } from "./axis.js";
import { byId } from "./dom.js";
import { showForms, showRefusal } from "./forms.js";
import { setTasks } from "./gantt.js";
import { setLoads } from "./loads.js";

const LIMIT = Number(document.body.dataset.limit);
let opened = null;

onView((view) => {
  const { plan, search } = view;
  byId("welcome").hidden = Boolean(plan);
  for (const id of ["work", "undo", "take"]) byId(id).hidden = !plan;
  for (const id of ["open", "take", "question", "read"]) byId(id).disabled = Boolean(search);
  showRefusal(view.refusal);
  if (plan) {
    document.title = `${plan.name}: overload-sched`;
    byId("name").textContent = plan.name;
    byId("undo").disabled = Boolean(search) || !plan.undo;
    byId("excess").textContent = plan.form.excess;
    showForms(plan);
    showAnswer(view);
    setTasks(plan.chart, plan.copy !== opened);
    setLoads(plan.chart);
    setChart(plan.chart, plan.copy !== opened);
    opened = plan.copy;
  }
  document.body.dataset.version = view.version;
});

function open(file) {
  if (file?.size > LIMIT) complain(`${file.name} is larger than the limit of ${byId("limit").textContent}.`);
  else if (file) upload(file);
}

byId("limit").textContent = `${LIMIT / 1e6} MB`;
byId("open").onclick = byId("choose").onclick = () => byId("file").click();
byId("file").onchange = ({ target }) => {
  open(target.files[0]);
  target.value = "";
};
byId("example").onclick = () => change("example", {}, "Reading…");
byId("undo").onclick = () => change("undo");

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
  const isUndo = (event.ctrlKey || event.metaKey) && !event.shiftKey && event.key === "z";
  if (!isUndo || event.target.matches("input") || document.querySelector("dialog[open]")) return;
  event.preventDefault();
  byId("undo").click();
});

refresh();
