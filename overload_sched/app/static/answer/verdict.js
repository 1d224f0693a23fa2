// What the plan comes to, or how the search stands, and the buttons that begin and end one.

import { query } from "../server.js";
import { state, update } from "../store.js";
import { begin } from "../sync.js";
import { button, el, said } from "../ui.js";

const [WIDE, TALL] = [160, 44]; // the picture of a search

function stop() {
  update({ isStopping: true });
  query("stop").catch(({ message }) => update({ isStopping: false, error: message }));
}

function trend({ history, seconds, limit }) {
  const most = Math.max(...history.flatMap(([, cost, bound]) => [cost ?? 0, bound])) || 1;
  const line = (name, index) => {
    const known = history.filter((point) => point[index] !== null);
    const corners = known.flatMap((point, k) =>
      [point[0], known[k + 1]?.[0] ?? seconds].map((time) =>
        `${WIDE * Math.min(1, time / limit)},${TALL - (TALL * point[index]) / most}`
      )
    );
    return el(`polyline.${name}`, { points: corners.join(" ") });
  };
  return el("svg#trend", { viewBox: `0 0 ${WIDE} ${TALL}`, "aria-hidden": true }, line("bound", 2), line("cost", 1));
}

function standing(answer, isStopping) {
  const { search, ahead } = state;
  if (ahead) {
    return { ...answer, status: "accepted", label: "Some of the moves", headline: ahead.headline, details: "" };
  }
  if (!search) return answer;
  return {
    status: "searching",
    label: isStopping ? "Stopping…" : `Searching: ${search.seconds.toFixed(1)} s of ${search.limit}`,
    headline: search.words,
    details: "",
    basis: "Stop when you are content. The best so far is kept.",
  };
}

export function verdict({ answer, question }) {
  const isSearching = Boolean(state.search);
  const isStopping = isSearching && (state.isStopping || state.search.stopping);
  const { status, label, headline, details, basis } = standing(answer, isStopping);
  const hasPins = Object.keys(question.pins).length > 0;
  const solve = { title: "Ctrl+Enter", "aria-disabled": isSearching, onClick: () => isSearching || begin("solve") };
  const trace = { disabled: isSearching || question.goal === "finish", onClick: () => begin("curve") };
  return el(
    "div#verdict",
    el(
      "div.words",
      el(
        "div#answer",
        { role: "status", "aria-busy": isSearching },
        el("p.headline", said(headline)),
        " ",
        el("p", details),
      ),
      el("p.aside", el(`span#status.${status}`, label), " ", basis),
    ),
    isSearching && trend(state.search),
    el(
      "div#actions",
      button("#solve.primary", solve, hasPins ? "Solve around the pins" : "Solve"),
      button("#stop", { disabled: !isSearching || isStopping, onClick: stop }, isStopping ? "Stopping…" : "Stop"),
      button("#trace", trace, "What does more time save?"),
    ),
  );
}
