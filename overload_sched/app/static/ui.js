// Elements are built from nodes and text, never from markup, so a name can only ever be text.

import { state, update } from "./store.js";
import { h } from "./vendor/preact.js";

const isProperties = (given) => given?.constructor === Object;

// el("button#solve.primary", { onClick }, "Solve"). The properties may be left out. `is` holds further classes.
export function el(selector, ...children) {
  const { is, ...properties } = isProperties(children[0]) ? children.shift() : {};
  const [head, ...classes] = selector.split(".");
  const [tag, id] = head.split("#");
  for (const name in is) if (is[name]) classes.push(name);
  if (id) properties.id = id;
  if (classes.length) properties.class = classes.join(" ");
  return h(tag, properties, ...children);
}

export const byId = (id) => document.getElementById(id);
export const button = (selector, properties, ...children) =>
  el(`button${selector}`, { type: "button", ...properties }, ...children);
export const bullets = (items) => el("ul", items.map((item) => el("li", typeof item === "string" ? said(item) : item)));
export const options = (choices) => Object.entries(choices).map(([value, text]) => el("option", { value }, text));

// As a person would say it: 312, 12.5 or 0.25.
export function roughly(figure) {
  const maximumFractionDigits = Math.abs(figure) >= 100 ? 0 : Math.abs(figure) >= 10 ? 1 : 2;
  return (figure || 0).toLocaleString("en", { maximumFractionDigits });
}

export const plural = (count, noun) => `${roughly(count)} ${noun}${roughly(count) === "1" ? "" : "s"}`;
export const clamp = (value, low, high) => Math.max(low, Math.min(value, high));

// A sentence in which each field that it names leads to that field.
export const said = (text) =>
  text.split(/(“[^”]*”)/).map((part) => {
    const name = state.view?.fields.find(({ label }) => `“${label}”` === part)?.name;
    return name ? button(".link", { onClick: () => goTo(name) }, part) : part;
  });

function goTo(name) {
  update({ panel: "question", dialog: null }, () => {
    const place = (byId("refusal") ?? byId("question"))?.querySelector(`[data-field="${name}"]`);
    place?.closest("details")?.setAttribute("open", "");
    (place?.querySelector("input, select") ?? place)?.focus();
  });
}

const modal = (element) => element && queueMicrotask(() => element.isConnected && element.showModal());

export function dialog(id, title, children, close = () => update({ dialog: null }), ...buttons) {
  const leave = () => byId(id).close();
  return el(
    `dialog#${id}`,
    { key: id, ref: modal, "aria-labelledby": `${id}-title`, onClose: close },
    el(`h2#${id}-title`, title),
    ...children,
    state.error && el("p.callout.clash", { role: "alert" }, said(state.error)),
    el("p.buttons", ...buttons, button(".close", { onClick: leave }, "Close")),
  );
}

function measure({ id, clientWidth, clientHeight, scrollTop }) {
  update({ boxes: { ...state.boxes, [id]: { width: clientWidth, height: clientHeight, top: scrollTop } } });
}

const observer = new ResizeObserver((entries) => entries.forEach(({ target }) => measure(target)));

// The properties of an element whose size and scrolling `boxOf` tells.
export const measured = {
  ref: (element) => void (element && observer.observe(element)),
  onScroll: ({ currentTarget }) => measure(currentTarget),
};
export const boxOf = (id) => state.boxes[id] ?? { width: 1, height: 0, top: 0 };

// Scrolls no further than it takes to show some pixels.
export function scrollTo(id, top, height = 0) {
  update({}, () => {
    const box = byId(id);
    box.scrollTop = clamp(box.scrollTop, top + height - box.clientHeight, top);
    measure(box);
  });
}
