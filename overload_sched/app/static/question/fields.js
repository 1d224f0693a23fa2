// A field for each option. `sheet` is what is being asked about: { question, form, columns, isList, send }.

import { state } from "../store.js";
import { change } from "../sync.js";
import { button, el } from "../ui.js";
import { columns } from "./columns.js";
import { asNumber, input, removable, select } from "./controls.js";
import { rules } from "./rules.js";

const MOST_LISTED = 40;

// `edit` takes the question as it stands when its turn comes, and gives the fields to change.
export const sender = (name, holder) => (edit) =>
  change(name, () => {
    const question = state.view[holder]?.question;
    return question && { question: { ...question, ...edit(question) } };
  }, "Reading…");

export const without = (entries, name) => Object.fromEntries(Object.entries(entries).filter(([key]) => key !== name));

export const labelled = ({ name, label, help }, control, ...after) =>
  el("div.field", { key: name, "data-field": name, title: help }, el("label", el("span", label), control), ...after);

function offers({ name }, { form }) {
  const names = form?.offers[name];
  return names ? el(`datalist#offers-${name}`, names.map((value) => el("option", { value }))) : null;
}

function single(field, sheet) {
  const { name, label, control, example, choices } = field;
  const { question, form, send } = sheet;
  const set = (value) => send(() => ({ [name]: value === "" ? null : value }));
  const [given, named] = [question[name], { "aria-label": label }];
  if (control === "choice") {
    return labelled(
      field,
      select(named, name === "goal" ? choices : { "": "as suits the file", ...choices }, given, set),
    );
  }
  if (control === "date" && (form?.dated !== false || name !== "freeze_until")) {
    const shown = given ?? (name === "start_date" ? form?.firstDay : "");
    return labelled(field, input({ ...named, type: "date" }, String(shown ?? "").slice(0, 10), set));
  }
  const use = control === "text" ? set : (text) => set(asNumber(text));
  const properties = { ...named, placeholder: example, list: `offers-${name}` };
  return labelled(field, input(properties, [given ?? []].flat().join(", "), use), offers(field, sheet));
}

function deadline(field, { question, form, send }) {
  if (question.goal === "finish") return null;
  const today = new Date().toLocaleDateString("sv"); // in ISO order
  const isUndated = form?.dated === false;
  const use = (day) =>
    send(({ start_date }) => ({ horizon: day || null, start_date: start_date ?? (isUndated && day ? today : null) }));
  const shown = isUndated ? "" : String(form?.deadline ?? question.horizon ?? "").slice(0, 10);
  const reset = button(".link", { onClick: () => use("") }, "As in the file");
  const count = input({ inputMode: "numeric" }, form?.deadline, (text) => send(() => ({ horizon: asNumber(text) })));
  return [
    labelled(field, input({ type: "date", "aria-label": field.label }, shown, use)),
    isUndated && labelled({ name: "slots", label: "or in slots" }, count),
    el(
      "p.aside.hint",
      isUndated && "The file has no dates. With a deadline and no first day, it begins today. ",
      question.horizon !== null && reset,
    ),
  ];
}

function tick({ name, label, help }, { question, send }) {
  const onChange = ({ target: { checked } }) => send(() => ({ [name]: checked || null }));
  const checked = state.waiting ? undefined : Boolean(question[name]);
  return el(
    "label.tick",
    { key: name, "data-field": name, title: help },
    el("input", { type: "checkbox", checked, onChange }),
    label,
  );
}

// `entries` are each some words and the edit that removes them.
function list(field, sheet, entries, add) {
  const { name, label, help, example } = field;
  const rows = entries.slice(0, MOST_LISTED).map(([words, edit]) =>
    removable(words, words, words, () => sheet.send(edit))
  );
  const clear = () => sheet.send(() => ({ [name]: field.control === "named" ? {} : null }));
  const properties = { "aria-label": label, placeholder: example || "Add…", list: `offers-${name}` };
  const adder = add && input(properties, "", (text) => text && sheet.send((question) => add(question, text)));
  return (adder || rows.length > 0) && el(
    "div",
    { key: name },
    labelled({ name, label, help }, adder, offers(field, sheet)),
    el("ul.entries", rows),
    entries.length > 2 && el("p.hint", button(".link", { onClick: clear }, `Remove all ${entries.length}`)),
  );
}

function many(field, sheet) {
  const { name } = field;
  const less = (gone) => (question) => {
    const kept = (question[name] ?? []).filter((each) => JSON.stringify(each) !== JSON.stringify(gone));
    return { [name]: kept.length ? kept : null };
  };
  const words = (each, k) => (typeof each === "string" ? each : sheet.form?.cures[k] ?? JSON.stringify(each));
  const entries = (sheet.question[name] ?? []).map((each, k) => [words(each, k), less(each)]);
  const add = (question, text) => ({ [name]: [...new Set([...question[name] ?? [], text])] });
  return list(field, sheet, entries, name !== "cures" && add);
}

// NAME=VALUE. Alone, a word is a task to pin, and for any other option the value for everyone.
function named(field, sheet) {
  const { name } = field;
  const pinned = name === "pins" ? sheet.chart?.tasks.filter((task) => task.pinned && task.id) : [];
  const titles = new Map(pinned?.map((task) => [task.id, `${task.name} (${task.id})`]));
  const entries = Object.entries(sheet.question[name]).map(([key, value]) => [
    (titles.get(key) ?? (key || "Everyone")) + (value === null ? "" : `: ${value}`),
    (question) => ({ [name]: without(question[name], key) }),
  ]);
  const add = (question, text) => {
    const [key, value] = text.match(/^(.*?)\s*=\s*([^=]*)$/)?.slice(1) ?? (name === "pins" ? [text, ""] : ["", text]);
    return { [name]: { ...question[name], [key]: asNumber(value) } };
  };
  return list(field, sheet, entries, add);
}

const SPECIAL = { horizon: deadline, rules, columns };
const BY_CONTROL = { switch: tick, many, named };

export const fieldOf = (field, sheet) => (SPECIAL[field.name] ?? BY_CONTROL[field.control] ?? single)(field, sheet);
