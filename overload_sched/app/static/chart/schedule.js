// The schedule as it is drawn: the server's view, with the moves just ticked and the task being dragged laid over it.

import { derived, state, update } from "../store.js";
import { asked, onView } from "../sync.js";

export const chartOf = () => state.view.plan.chart;

onView(async (_, old) => {
  update({ details: old && state.details && { ...state.details, floats: {} } });
  const details = await asked("details");
  if (details) update({ details });
});

export const accepted = derived(
  () => [state.ahead?.accepted ?? state.view.plan.accepted, state.moves],
  (some, moves) => new Set(some ?? moves?.moves.keys()),
);

// By key, a task's old and new place, and its move.
export const proposed = derived(
  () => [state.moves],
  (moves) =>
    new Map((moves?.moves ?? []).flatMap(({ tasks }, move) => tasks.map((task) => [task.key, { ...task, move }]))),
);

export const tasks = derived(
  () => [chartOf(), state.ahead],
  (chart, ahead) =>
    !ahead ? chart.tasks : chart.tasks.map((task) => {
      const { old, new: now, shift, move } = proposed().get(task.key) ?? {};
      if (!old || !now) return task;
      const isTaken = accepted().has(move);
      const { at, when } = isTaken ? now : old;
      if (when === task.when) return task;
      return { ...task, at, when, was: isTaken ? old.at : null, shift: isTaken ? shift : "", pieces: null, pace: null };
    }),
);

export const byKey = derived(
  () => [tasks(), chartOf().summaries],
  (...lists) => new Map(lists.flat().map((each) => [each.key, each])),
);

export const isMoved = (task) =>
  Boolean(task.was) || (proposed().has(task.key) && accepted().has(proposed().get(task.key).move));

export const floatOf = (
  key,
) => (!state.ahead && Object.hasOwn(state.details?.floats ?? {}, key) ? state.details.floats[key] : []);

export const links = derived(
  () => [state.details?.links, state.chosen],
  (all, key) => (all ?? []).filter(([before, after]) => before === key || after === key),
);

const laidOver = new WeakMap(); // a load that has not changed stays the same object, and is not summed again

// Those that the chosen move relieves come first.
export const loads = derived(
  () => [chartOf().loads, state.ahead?.loads, state.drag?.price?.loads, state.focus?.relieves],
  (all, ticked, dragged, relieves = []) => {
    const newer = (changes, name) => (changes && Object.hasOwn(changes, name) ? changes[name] : null);
    const rank = ({ name }) => (relieves.includes(name) ? relieves.indexOf(name) : relieves.length);
    return all.map((load) => {
      const changes = newer(dragged, load.name) ?? newer(ticked, load.name);
      if (changes && !laidOver.has(changes)) laidOver.set(changes, { ...load, ...changes });
      return changes ? laidOver.get(changes) : load;
    }).sort((one, other) => rank(one) - rank(other));
  },
);
