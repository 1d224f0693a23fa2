// The question, and how the file is read. Each field is sent as soon as it is changed.

import { change, current } from "./api.js";
import { bullets, byId, make, refill } from "./dom.js";

const GOALS = {
  overload: "The least overload",
  finish: "The earliest finish",
  peak: "The fewest extra hands",
};
const PERIODS = { "": "as suits the file", slot: "moment by moment", day: "by the day", week: "by the week" };
const ORDERS = { "": "as suits the file", dmy: "3 April", mdy: "4 March" };

let seconds = null;
export const timeLimit = () => seconds ?? current().plan.limit;

// `edit` takes the question as it stands when its turn comes, and gives the fields to change.
const sender = (name, holder) => (edit) =>
  change(name, () => {
    const { question } = current()[holder];
    return { question: { ...question, ...edit(question) } };
  }, "Reading…");
const ask = sender("ask", "plan");
const retry = sender("retry", "refusal");

// A date fires "change" at each key, so what is typed waits for Enter or for the focus to leave it.
function input(properties, use) {
  const element = make("input", properties);
  const commit = () => {
    if (!element.dataset.typing || !element.isConnected || !element.reportValidity()) return;
    delete element.dataset.typing;
    use(element.value);
  };
  let byKey = false;
  element.addEventListener("input", () => (element.dataset.typing = "yes"));
  element.addEventListener("pointerdown", () => (byKey = false));
  element.addEventListener("keydown", (event) => {
    byKey = true;
    if (event.key === "Enter") commit();
  });
  element.addEventListener("change", () => byKey || commit());
  element.addEventListener("blur", () => queueMicrotask(commit));
  return element;
}

const figure = (properties, use) =>
  input({ type: "number", min: 0, step: "any", ...properties }, (text) => use(text === "" ? null : Number(text)));

function select(properties, choices, value, use) {
  const options = Object.entries(choices).map(([key, text]) =>
    make("option", { value: key, selected: key === value }, text)
  );
  return make("select", { ...properties, onchange: (event) => use(event.target.value) }, options);
}

const field = (label, control) => make("label", { className: "field" }, make("span", {}, label), control);
const heading = (text) => make("h3", {}, text);
const withEntry = (entries, name, value) =>
  Object.fromEntries([...Object.entries(entries), [name, value]].filter(([key]) => value !== null || key !== name));

function deadline({ form, question }) {
  if (question.goal === "finish") return [];
  const use = (value) => ask(() => ({ horizon: value || null }));
  const properties = { id: "deadline", value: form.deadline };
  const control = form.dated
    ? input({ ...properties, type: "date" }, use)
    : figure({ ...properties, min: 1, step: 1 }, use);
  return field(form.dated ? "Deadline" : "Deadline, in slots", control);
}

function crew({ form }) {
  const cell = (option, label, name, now, place) => {
    const given = now !== "" && !Number.isNaN(Number(now)) ? { value: now } : { placeholder: now };
    const use = (value) => ask((question) => ({ [option]: withEntry(question[option], name, value) }));
    return figure({ id: `${option}-${place}`, "aria-label": `${name}: ${label}`, ...given }, use);
  };
  const rows = form.crew.flatMap(([name, ideal, most], place) => [
    make("span", {}, name),
    cell("ideal", "available", name, ideal, place),
    cell("maximum", "at most", name, most, place),
  ]);
  const titles = ["", "Available", "At most"].map((text) => make("span", { className: "aside" }, text));
  return rows.length ? [heading("Crew"), make("div", { className: "crew" }, titles, rows)] : [];
}

// The common rules as sentences, in which a word in braces is a field.
function sentences({ steps, week, excess, amount: [unit, size] }) {
  return [
    [{ type: "max_consecutive", count: 2 }, `At most {count} ${steps} of ${excess} in a row`],
    [
      { type: "at_most_overloaded", count: 2, window: week, step: 1 },
      `At most {count} ${steps} with ${excess} in any {window}`,
    ],
    [
      { type: "max_total", total: Math.ceil(16 / size), window: week, step: 1 },
      `At most {total} ${unit} of ${excess} in any {window} ${steps}`,
    ],
    [{ type: "rest_after", rest: 2 }, `A rest of {rest} ${steps} after ${excess}`],
  ];
}

function rules({ form, question }) {
  if (question.goal === "finish" && !Object.keys(question.maximum).length) {
    return make("p", { className: "aside" }, `There is no ${form.excess}, unless you raise "At most".`);
  }
  const known = sentences(form);
  const edit = (next) => ask(() => ({ rules: next(current().plan.form.rules.map(([rule]) => rule)) }));
  const scale = (name) => (name === "total" ? form.amount[1] : 1);
  const shape = (rule) => [rule.type, rule.step, ...Object.keys(rule).sort()].join();
  const rows = form.rules.map(([rule, words], place) => {
    const sentence = known.find(([sample]) => shape(sample) === shape(rule))?.[1];
    const blank = (name) => {
      const use = (value) =>
        edit((all) => all.with(place, { ...all[place], [name]: Math.floor(value / scale(name) + 1e-9) }));
      return figure({
        id: `rule-${place}-${name}`,
        "aria-label": name,
        required: true,
        value: +(rule[name] * scale(name)).toFixed(2),
      }, use);
    };
    const own = `${rule.resource ? `${rule.resource}: ${words}` : words[0].toUpperCase() + words.slice(1)}`;
    const parts = sentence?.split(/[{}]/).map((part, k) => (k % 2 ? blank(part) : part)) ?? own;
    const onclick = () => edit((all) => all.toSpliced(place, 1));
    const remove = make("button", { type: "button", "aria-label": `Remove the rule: ${words}`, onclick }, "×");
    return make("div", { className: "rule" }, make("span", {}, parts), remove);
  });
  const offers = known.map((
    [rule, text],
    k,
  ) => [k + 1, text.replace(/{(\w+)}/g, (_, name) => rule[name] * scale(name))]);
  const properties = { id: "add-rule", className: "full", "aria-label": "Add a rule" };
  const add = (k) => edit((all) => [...all, known[k - 1][0]]);
  return [heading("Rules"), ...rows, select(properties, Object.fromEntries([[0, "Add a rule…"], ...offers]), "0", add)];
}

function reading({ question, columns, roles, isList }, send, prefix, dated) {
  const setter = (name) => (value) => send(() => ({ [name]: value || null }));
  const text = (name, type = "text") =>
    input({ id: `${prefix}-${name}`, type, value: question[name] ?? "" }, setter(name));
  const choice = (name, choices) => select({ id: `${prefix}-${name}` }, choices, question[name] ?? "", setter(name));
  const choices = Object.fromEntries(roles.map((role) => [role, role.replaceAll("_", " ")]));
  const give = (title, role) => (asked) => {
    const shared = ["ignore", "resource"].includes(role);
    const others = Object.entries(asked.columns).filter(([, held]) => shared || held !== role);
    return { columns: Object.fromEntries([...others, [title, role]]) };
  };
  const byColumn = columns.map(([title, role, examples], k) =>
    field(
      [title, make("small", { className: "aside", title: examples }, examples)],
      select(
        { id: `${prefix}-column-${k}`, "aria-label": `${title} holds` },
        { [role]: role, ...choices },
        role,
        (next) => send(give(title, next)),
      ),
    )
  );
  const ofSheet = [field("Sheet", text("sheet")), field("03/04 means", choice("date_order", ORDERS))];
  return [
    ...(columns.length ? [heading("What each column holds"), ...byColumn] : []),
    ...(dated || isList ? [heading("Options")] : []),
    ...(dated ? [field("Count overtime", choice("per", PERIODS)), field("Today", text("today", "date"))] : []),
    ...(isList ? ofSheet : dated ? [field("Only the project", text("project"))] : []),
  ];
}

export function showForms(plan) {
  const goal = { id: "goal", className: "full", "aria-label": "Goal" };
  const limit = figure({ id: "seconds", min: 0.1, max: 86400, value: timeLimit() }, (value) => (seconds = value));
  refill(
    byId("question"),
    heading("Goal"),
    select(
      goal,
      GOALS,
      plan.question.goal,
      (value) => ask(() => ({ goal: value })),
    ),
    deadline(plan),
    field("Search for, s", limit),
    crew(plan),
    rules(plan),
  );
  refill(
    byId("read"),
    reading(plan, ask, "read", plan.form.dated),
    plan.notes.length && [heading("Notes"), bullets(plan.notes)],
  );
}

export function showRefusal(refusal) {
  if (!refusal) return byId("refusal").close();
  byId("refused").textContent = `${refusal.name} could not be read`;
  byId("cause").textContent = refusal.message;
  refill(byId("repair"), reading(refusal, retry, "repair", false));
  if (!byId("refusal").open) byId("refusal").showModal();
}

byId("dismiss").onclick = () => change("dismiss");
byId("refusal").oncancel = () => void change("dismiss");
