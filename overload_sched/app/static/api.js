// The server holds the plan. Changes go to it one at a time, and each answers with the whole view.

import { byId } from "./dom.js";

let view = null;
let listener = () => {};
let queue = Promise.resolve();
let waiting = 0;

export const current = () => view;
export const onView = (callback) => (listener = callback);

export function complain(message) {
  Object.assign(byId("error"), { textContent: message, hidden: !message });
}

export async function fetched(address, options) {
  const response = await fetch(address, options).catch(() => {
    throw new Error("The server has stopped. Run overload-sched open again.");
  });
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({}));
  throw new Error(error ?? "That did not work. The terminal may have the cause.");
}

const posted = async (name, body) => (await fetched(`api/${name}`, { method: "POST", body })).json();

export const query = (name, values = {}) => posted(name, JSON.stringify(values));

function queued(words, request) {
  waiting += 1;
  document.body.classList.add("waiting");
  byId("busy").textContent = words;
  return queue = queue.then(async () => {
    try {
      view = await request();
      complain(view.failure);
    } catch (error) {
      view = await query("view").catch(() => view);
      complain(error.message);
    }
    try {
      if (view) listener(view);
    } finally {
      if (!--waiting) byId("busy").textContent = "";
      document.body.classList.toggle("waiting", waiting > 0);
    }
  }).catch(reportError);
}

export const refresh = () => queued("", () => query("view"));

// `values` may be a function, so that it builds on the changes that are ahead of it in the queue.
export const change = (name, values = {}, words = "") =>
  queued(words, () => query(name, { ...(typeof values === "function" ? values() : values), version: view.version }));

export const upload = (file) => queued("Reading…", () => posted(`upload?name=${encodeURIComponent(file.name)}`, file));

// Asks one thing at a time and skips what is outdated by then, so a pointer never waits behind its own questions.
export function latest(name, use) {
  let wanted = null;
  let running = false;
  return async (values) => {
    wanted = values;
    if (running) return;
    running = true;
    for (let sent = null; wanted && wanted !== sent;) {
      sent = wanted;
      const answer = await query(name, sent).catch((error) => complain(error.message));
      if (answer && wanted) use(answer, sent);
    }
    running = false;
  };
}
