// Work that the server kept, from this run or an earlier one.

import { change } from "../sync.js";
import { button, dialog, el } from "../ui.js";

export const resume = (id) => change("resume", { id }, "Reading…");

export const keptWork = (kept) =>
  el(
    "ul.kept",
    kept.map(({ id, name, when, about }) =>
      el(
        "li",
        { key: id },
        button(".offer", { onClick: () => resume(id) }, el("b", name), el("span.aside", `${about} · ${when}`)),
        button("", { "aria-label": `Forget ${name} of ${when}`, onClick: () => change("forget", { id }) }, "Forget"),
      )
    ),
  );

export const recent = ({ kept }) =>
  dialog("recent", "Recent work", [kept.length ? keptWork(kept) : el("p.aside", "No other work is kept.")]);
