// Choosing a task and moving it, by pointer or by key. The server prices each place that it passes.

import { state, update } from "../store.js";
import { change, latest, onView } from "../sync.js";
import { boxOf, byId, clamp } from "../ui.js";
import { closeUp, reveal, slotAt } from "./axis.js";
import { choose, chosenRow, fold, matching, places, ROW, rows } from "./listing.js";
import { chartOf } from "./schedule.js";

const SLACK = 4; // pixels that a click may wander before it is a drag
const STRIDE = 5; // steps, with Shift
let grip = null; // { x, isMoved }, while the pointer holds a task

onView(() => {
  grip = null;
  update({ drag: null });
});

export const canMove = () => Boolean(chosenRow()?.movable) && !state.search && !state.drag?.isDropped;

const priced = latest("price", (price, sent) => {
  const { drag } = state;
  if (sent.key !== drag?.key) return;
  const isCurrent = sent.by === drag.by;
  // It may have landed past some days off. The next key goes on from there.
  const by = isCurrent && !grip && (price.by - drag.by) * drag.way > 0 ? price.by : drag.by;
  update({ drag: { ...drag, price, by, isCurrent, at: isCurrent ? price.at : drag.at } });
});

function shift(by) {
  const [{ key, at }, was] = [chosenRow(), state.drag?.by ?? 0];
  if (by === was) return;
  const place = { key, by, way: Math.sign(by - was), at: at.map((slot) => slot + by), isCurrent: false };
  update({ drag: { stretch: [state.from, state.to], ...state.drag, ...place } });
  priced({ key, by });
}

async function drop() {
  const { drag } = state;
  grip = null;
  if (!drag?.by) return update({ drag: null });
  if (drag.isDropped) return;
  update({ drag: { ...drag, isDropped: true } });
  await change("move", { key: drag.key, by: drag.by }, "Moving…");
  if (state.drag?.isDropped) update({ drag: null });
}

// Where it is shown.
export function pin() {
  if (!canMove()) return;
  if (state.drag?.by) drop();
  else change("pin", { key: state.chosen }, "Pinning…");
}

function onPointerDown(event) {
  const row = rows()[event.target.closest(".task")?.dataset.place];
  if (!row || event.button) return;
  event.preventDefault();
  byId("gantt").focus({ focusVisible: false });
  if (state.drag?.isDropped) return;
  update({ chosen: row.key, drag: null });
  if (row.under) return fold(row.key);
  if (!event.target.matches(".movable") || !canMove()) return closeUp(...row.at);
  grip = { x: event.clientX, isMoved: false };
  event.currentTarget.setPointerCapture(event.pointerId);
}

function onPointerMove({ clientX }) {
  if (!grip || !canMove() || !(grip.isMoved ||= Math.abs(clientX - grip.x) >= SLACK)) return;
  const { step } = chartOf();
  shift(step * Math.round((slotAt(clientX - grip.x) - state.from) / step));
}

function onPointerUp() {
  if (grip && !grip.isMoved && chosenRow()) closeUp(...chosenRow().at);
  if (grip) drop();
}

function putBack() {
  grip = null;
  if (!state.drag?.isDropped) update({ drag: null });
}

// Past either end of the tasks in view come those of the time beyond.
function step(by) {
  const [all, place] = [rows(), places().get(state.chosen)];
  const wanted = place === undefined && Math.abs(by) === 1 ? Math.floor(boxOf("gantt").top / ROW) : (place ?? 0) + by;
  const beyond = !all[wanted] && Math.abs(by) === 1 && !state.hasOutline &&
    matching()[matching().findIndex(({ key }) => key === state.chosen) + by];
  const row = beyond || all[clamp(wanted, 0, all.length - 1)];
  if (!row) return;
  reveal(...row.at);
  choose(row.key);
}

function onKeyDown(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const [page, all, row] = [Math.floor(boxOf("gantt").height / ROW), Infinity, chosenRow()];
  const jump = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, End: all, Home: -all }[event.key];
  const way = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
  if (jump) step(jump);
  else if (row?.under && (event.key === "Enter" || way === (state.folded.has(row.key) ? 1 : -1))) fold(row.key);
  else if (way && canMove()) {
    shift((state.drag?.by ?? 0) + way * (event.shiftKey ? STRIDE : 1) * chartOf().step);
    closeUp(...state.drag.at);
  } else if (event.key === "Enter") drop();
  else if (event.key === "Escape") putBack();
  else if (event.key.toLowerCase() === "p" && !event.repeat) pin();
  else return;
  event.preventDefault();
}

export const steering = { onPointerDown, onPointerMove, onPointerUp, onPointerCancel: putBack, onKeyDown };
