// Which tasks are listed, and in what order.

import { derived, state, update } from "../store.js";
import { onView } from "../sync.js";
import { plural, scrollTo } from "../ui.js";
import { closeUp } from "./axis.js";
import { byKey, chartOf, isMoved, tasks } from "./schedule.js";

export const ROW = 26; // pixels
const CROWD = 200; // of more tasks, only those in the time in view are listed

export const ONLY = {
  remaining: ["Work that remains", (task) => !task.finished],
  moved: ["Moved tasks", isMoved],
  pinned: ["Pinned tasks", (task) => task.pinned],
  all: ["All, with finished", () => true],
};

onView((_, old) => {
  if (old) return;
  update({ find: "", focus: null, chosen: null, only: "remaining", folded: new Set() });
  scrollTo("gantt", 0);
});

const sought = () => state.find.trim().replace(/\s+/g, " ").toLowerCase();

// 0 for the very ID, and more for a looser match. -1 for none.
function closeness(text, id, name, uses = []) {
  [id, name, ...uses] = [id, name, ...uses].map((each) => each.replace(/\s+/g, " ").toLowerCase());
  const tests = [id === text, name === text, id.endsWith(`/${text}`), id.includes(text) || name.includes(text)];
  return [...tests, uses.some((each) => each.includes(text))].indexOf(true);
}

// Finding looks at every task, whatever else is asked for.
export const matching = derived(
  () => [tasks(), sought(), state.focus, state.only, state.moves],
  (all, text, focus, only) => {
    if (text) {
      const ranked = all.map((task) => [closeness(text, task.id, task.name, task.uses), task]);
      return ranked.filter(([rank]) => rank >= 0).sort(([one], [other]) => one - other).map(([, task]) => task);
    }
    if (focus?.resource) return all.filter((task) => task.uses.includes(focus.resource) && !task.finished);
    if (!focus) return all.filter(ONLY[only][1]);
    const keys = new Set(focus.keys);
    return all.filter((task) => keys.has(task.key));
  },
);

// A row must not slip from under the pointer, so a drag keeps the time in which it began.
const inTime = derived(
  () => [matching(), ...state.drag?.stretch ?? [state.from, state.to], state.chosen],
  (all, from, to, chosen) => {
    if (all.length <= CROWD || sought() || state.focus?.keys) return all;
    return all.filter(({ key, at }) => key === chosen || (at[0] <= to && at[1] >= from));
  },
);

// Each summary stands before what is under it, and spans that.
function outlined(listed, folded) {
  const groups = new Map(chartOf().summaries.map((each) => [each.key, { ...each, under: [], at: null }]));
  const [top, groupOf] = [{ under: [] }, (each) => groups.get(each.parent)];
  for (const task of listed) {
    (groupOf(task) ?? top).under.push(task);
    for (let group = groupOf(task); group; group = groupOf(group)) {
      const [start, end] = group.at ?? task.at;
      group.at = [Math.min(start, task.at[0]), Math.max(end, task.at[1])];
    }
  }
  for (const group of groups.values()) if (group.at) (groupOf(group) ?? top).under.push(group);
  const walk = ({ under }, depth) =>
    under.flatMap((
      each,
    ) => [{ ...each, depth }, ...(each.under && !folded.has(each.key) ? walk(each, depth + 1) : [])]);
  return walk(top, 0);
}

export const rows = derived(
  () => [inTime(), state.hasOutline && !sought(), state.folded],
  (listed, hasOutline, folded) => (hasOutline ? outlined(listed, folded) : listed),
);

export const places = derived(() => [rows()], (all) => new Map(all.map(({ key }, place) => [key, place])));

// A task that is not listed is not chosen, so nothing can be done to it unseen.
export const chosenRow = () => rows()[places().get(state.chosen)] ?? null;

export function choose(key) {
  update({ chosen: key, drag: null });
  if (places().has(key)) scrollTo("gantt", places().get(key) * ROW, ROW);
}

export function relist(changes) {
  update({ drag: null, ...changes });
  scrollTo("gantt", (places().get(state.chosen) ?? 0) * ROW, ROW);
}

export const focusOn = (focus) => relist({ focus, find: "" });

export function find(text) {
  update({ find: text, drag: null });
  if (!sought()) return relist({});
  const [first] = matching();
  relist({ chosen: first?.key ?? null });
  if (first) closeUp(...first.at);
}

export function fold(key) {
  const folded = new Set(state.folded);
  if (!folded.delete(key)) folded.add(key);
  update({ folded });
}

export function counted() {
  const [count, all] = [inTime().length, plural(tasks().length, "task")];
  if (state.focus?.keys === null) return "Finding its tasks…";
  const which = sought() ? "" : state.focus?.words ? `: ${state.focus.words}` : "";
  const when = count < matching().length ? ", in this stretch of time" : "";
  return count === tasks().length && !which ? all : `${count.toLocaleString("en")} of ${all}${which}${when}`;
}

export function whyNone() {
  const text = sought();
  if (!text) {
    return state.focus?.keys === null ? "" : matching().length ? "No task in this stretch of time." : "No such task.";
  }
  const summaries = [...byKey().values()].filter((each) => !each.at).map((
    { id, name },
  ) => [id, name, "is a summary. Tick Outline to see it"]);
  const found = [...chartOf().absent, ...summaries].filter(([id, name]) => closeness(text, id, name) >= 0);
  const sentences = found.slice(0, 3).map(([id, name, why]) => `${name}${id && ` (${id})`} ${why}.`);
  return sentences.join(" ") || `No task or resource in this file has "${state.find.trim()}" in its name or ID.`;
}
