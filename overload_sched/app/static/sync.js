// Keeps the page in step with the server, which holds the plan. Changes go to it one at a time, each with the version
// that it was made on, and with a name by which the server knows it if it is sent twice.

import { pause, posted, query } from "./server.js";
import { state, update } from "./store.js";

const PULSE = { searching: 200, idle: 1000, patience: 4000 }; // milliseconds
const LOST_PULSES = 4; // before the page says so
const SETTLING = 400; // milliseconds without a tick, after which the whole view is fetched
const OUTDATED = "The plan was changed in another tab, or by a search. This is how it stands now.";

const listeners = [];
let queue = Promise.resolve();
let strangers = 0; // changes that came from elsewhere
let refusals = 0;
let [settling, isSettling] = [null, false];

export const onView = (callback) => listeners.push(callback);

function show(view) {
  const old = state.view?.plan;
  const error = view.failure && view.version !== state.version ? view.failure : state.error;
  const isStopping = state.isStopping && Boolean(view.search);
  update({ view, version: view.version, search: view.search, ahead: null, error, isStopping });
  if (view.plan) { for (const listener of listeners) listener(view.plan, old?.copy === view.plan.copy ? old : null); }
}

// While a change of our own is on its way, a newer view may be its doing. Then its answer is waited for.
export async function refresh(isOurTurn = false) {
  const known = state.version;
  const view = await query("view").catch(() => null);
  if (!view || known !== state.version || (state.waiting && !isOurTurn)) return;
  if (view.version !== known) strangers += 1;
  if (view.version !== known || state.ahead) show(view);
}

// A large plan's view takes the server a second or two and slows the next tick. So it waits longer, and goes alone.
function settleSoon() {
  clearTimeout(settling);
  settling = setTimeout(settle, state.dialog ? 0 : SETTLING + state.view.plan.chart.tasks.length / 2);
}

export async function settle() {
  if (isSettling || !state.ahead) return;
  const { version } = state;
  isSettling = true;
  await refresh();
  isSettling = false;
  if (state.ahead && version !== state.version) settleSoon();
}

function take(answer) {
  if (!answer.ahead) return show(answer);
  const loads = { ...state.ahead?.loads, ...answer.ahead.loads };
  update({ version: answer.version, ahead: { ...answer.ahead, loads } });
  settleSoon();
}

// Whether it was done.
function queued(words, send) {
  const seen = strangers;
  update({ waiting: state.waiting + 1, busy: words || state.busy, error: "" });
  return queue = queue.then(async () => {
    clearTimeout(settling);
    try {
      if (seen !== strangers) throw new Error(OUTDATED);
      const answer = await send(crypto.randomUUID());
      if (answer) take(answer);
      return Boolean(answer);
    } catch (error) {
      refusals += 1;
      update({ error: error.message });
      await refresh(true);
      return false;
    } finally {
      update({ waiting: state.waiting - 1, busy: state.waiting > 1 ? state.busy : "" });
    }
  });
}

// `values` may be a function, so that it builds on the changes that are ahead of it. If it gives null, nothing is sent.
export const change = (name, values = {}, words = "") =>
  queued(words, (request) => {
    const given = typeof values === "function" ? values() : values;
    if (given) return query(name, { ...given, version: state.version, request });
    if (state.ahead) settleSoon();
  });

export const upload = (file) =>
  queued("Reading…", (request) => posted(`upload?${new URLSearchParams({ name: file.name, request })}`, file));

export const timeLimit = () => state.seconds ?? state.view.plan.limit;

// A search does not begin on a question of which a part was refused a moment ago.
export function begin(name, values = {}) {
  const seen = refusals;
  return change(name, () => (seen !== refusals || state.search ? null : { ...values, limit: timeLimit() }));
}

// The answer to a question on what is shown, or null if something else is shown by then.
export async function asked(name, values = {}) {
  const { version } = state;
  try {
    const answer = await query(name, { ...values, version });
    return version === state.version ? answer : null;
  } catch (error) {
    await queue;
    if (version === state.version) await refresh();
    if (version === state.version) update({ error: error.message });
    return null;
  }
}

// Asks one thing at a time and skips what is outdated by then, so a pointer never waits behind its own questions.
export function latest(name, use) {
  let [wanted, isRunning] = [null, false];
  return async (values) => {
    wanted = values;
    if (isRunning) return;
    isRunning = true;
    for (let sent = null; wanted && wanted !== sent;) {
      sent = wanted;
      const answer = await asked(name, sent);
      if (answer && wanted) use(answer, sent);
    }
    isRunning = false;
  };
}

async function feel() {
  const { version: known, isCutOff } = state;
  const { version, search, unkept } = await posted("pulse", "{}", { signal: AbortSignal.timeout(PULSE.patience) }, []);
  if (isCutOff || unkept !== state.unkept) update({ isCutOff: false, unkept });
  if (state.waiting || known !== state.version) return;
  if (version !== known || (state.ahead && isCutOff)) await refresh();
  else if (search) update({ search });
}

// Follows a search, and what other tabs do.
export async function follow() {
  addEventListener("focus", () => feel().catch(() => {}));
  await refresh();
  for (let lost = 0;;) {
    const due = performance.now() + PULSE.idle;
    do await pause(PULSE.searching); while (!state.search && performance.now() < due);
    lost = await feel().then(() => 0, () => lost + 1);
    if (lost === LOST_PULSES) update({ isCutOff: true });
  }
}
