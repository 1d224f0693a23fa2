// The tasks behind a column of a load: shown while it is pointed at, and listed alone when it is picked.

import { state, update } from "../store.js";
import { asked, latest, onView } from "../sync.js";
import { closeUp, isSameAxis } from "./axis.js";
import { focusOn } from "./listing.js";

const explained = latest("causes", (answer, sent) => {
  if (state.pointed?.asked === sent) update({ pointed: { ...state.pointed, answer } });
});

export function point(load, column) {
  const now = state.pointed?.asked;
  if (column ? now?.resource === load.name && now.first === column.first && now.end === column.end : !now) return;
  const about = column ? { resource: load.name, first: column.first, end: column.end } : null;
  update({ pointed: about && { asked: about } });
  explained(about);
}

async function list(about) {
  const answer = await asked("causes", about);
  if (!answer || state.focus?.about !== about) return;
  const inHand = state.focus.keys?.includes(state.chosen) ? [state.chosen] : []; // it stays, though it was moved away
  update({ focus: { about, words: answer.title, keys: [...answer.keys, ...inHand] } });
}

export function pick(load, { first, end }) {
  const about = { resource: load.name, first, end };
  focusOn({ about, words: "", keys: null });
  point(null);
  closeUp(first, end);
  list(about);
}

// What was said of another schedule is asked again.
onView(({ chart }, old) => {
  const about = state.focus?.about;
  point(null);
  if (!about) return;
  const applies = old && isSameAxis(chart, old.chart) && chart.loads.some(({ name }) => name === about.resource);
  update({ focus: applies ? { ...state.focus, words: about.resource } : null });
  if (applies) list(about);
});
