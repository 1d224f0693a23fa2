// Rules on overtime. The common ones are sentences, in which a word in braces is a field.

import { state, update } from "../store.js";
import { button, el, options } from "../ui.js";
import { asNumber, input, removable } from "./controls.js";

const BLANKS = { count: "how many", window: "in how long", total: "how much", rest: "how long" };
let offered = "0";

function sentences({ steps, week, excess, amount: [unit, size] }) {
  return [
    [{ type: "max_consecutive", count: 2 }, `At most {count} ${steps} of ${excess} in a row`],
    [
      { type: "at_most_overloaded", count: 2, window: week, step: 1 },
      `At most {count} ${steps} with ${excess} in any {window}`,
    ],
    [
      { type: "max_total", total: inUnits(16, size), window: week, step: 1 },
      `At most {total} ${unit} of ${excess} in any {window} ${steps}`,
    ],
    [{ type: "rest_after", rest: 2 }, `A rest of {rest} ${steps} after ${excess}`],
  ];
}

// Rounded up, so that exactly so many hours are allowed.
const inUnits = (hours, size) => Math.ceil((hours / size) * 1e6 - 1e-3) / 1e6;
const shape = (rule) => [rule.type, rule.step, ...Object.keys(rule).sort()].join();
const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);

export function rules({ name, label }, { question, form, send }) {
  if (!form) return null;
  if (question.goal === "finish" && !Object.keys(question.maximum).length && !form.rules.length) {
    return el("p.aside", { key: name }, `The earliest finish has no ${form.excess}, unless you raise “At most”.`);
  }
  const [known, size] = [sentences(form), form.amount[1]];
  const edit = (next) => send(() => ({ rules: next(state.view.plan.form.rules.map(([rule]) => rule)) }));
  const shown = (rule, blank) => (blank === "total" ? Number((rule.total * size).toFixed(3)) : rule[blank]);

  function row([rule, words], place) {
    // Other edits may be ahead in the queue: of this rule's figures, or of the rules before it.
    const placeIn = (all) => (all.length === form.rules.length ? place : all.findIndex((each) => isSame(each, rule)));
    const become = (next) => edit((all) => all.flatMap((each, k) => (k === placeIn(all) ? next(each) : each)));
    const blank = (blank) =>
      input({ "aria-label": BLANKS[blank], inputMode: "decimal" }, shown(rule, blank), (text) => {
        const value = asNumber(text);
        const stated = blank === "total" && typeof value === "number" ? inUnits(value, size) : value;
        return become((now) => ({ ...now, [blank]: stated }));
      });
    const sentence = known.find(([sample]) => shape(sample) === shape(rule))?.[1];
    const own = rule.resource ? `${rule.resource}: ${words}` : words[0].toUpperCase() + words.slice(1);
    const parts = sentence?.split(/[{}]/).map((part, k) => (k % 2 ? blank(part) : part)) ?? own;
    const twins = form.rules.slice(0, place).filter(([each]) => each.type === rule.type).length;
    return removable(`${rule.type} ${twins}`, `the rule: ${words}`, parts, () => become(() => []));
  }

  const texts = known.map(([rule, text]) => text.replace(/{(\w+)}/g, (_, blank) => shown(rule, blank)));
  const onChange = ({ target }) => {
    offered = target.value;
    update();
  };
  const add = () => {
    const [rule] = known[offered];
    edit((all) => [...all, rule]);
  };
  return el(
    "div",
    { key: name, "data-field": name },
    el("h3", label),
    el("ul.entries.rules", form.rules.map(row)),
    el(
      "div.adder",
      el("select#rule", { "aria-label": "A rule to add", value: offered, onChange }, options(texts)),
      button("#add-rule", { onClick: add }, "Add"),
    ),
  );
}
