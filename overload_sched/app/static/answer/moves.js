// The moves, the best first. The planner looks at each, and accepts some.

import { fit, lookAround } from "../chart/axis.js";
import { focusOn } from "../chart/listing.js";
import { accepted } from "../chart/schedule.js";
import { state, update } from "../store.js";
import { asked, change, onView } from "../sync.js";
import { button, byId, clamp, el, plural, scrollTo } from "../ui.js";

const PAGE = 50; // moves, or tasks of one
const ticking = new Map(); // what is ticked and not yet answered
let listed = PAGE;
let slide = null; // { count, isWaiting, version }, while the slider is held

onView(async ({ proposal, answer }) => {
  if (state.moves?.proposal === proposal) return;
  listed = PAGE;
  update({ moves: null });
  if (state.focus?.move !== undefined) {
    // Tasks that are being moved by hand stay in view.
    if (answer.status === "edited") update({ focus: { words: "", keys: state.focus.keys } });
    else leave();
  }
  const moves = await asked("moves");
  if (moves) update({ moves });
});

async function tick(move, taken) {
  const mark = { taken };
  ticking.set(move, mark);
  await change("tick", { move, taken });
  if (ticking.get(move) === mark) ticking.delete(move);
  update();
}

// One drag of the slider is one step to undo.
async function slideTo(count) {
  const own = Object.assign(slide ??= {}, { count });
  if (own.isWaiting) return update();
  own.isWaiting = true;
  await change("first", () => {
    const sliding = own.version === state.version;
    own.isWaiting = false;
    return { count: own.count, sliding };
  });
  own.version = state.version;
  update();
}

function choose(place) {
  const { tasks, relieves } = state.moves.moves[place];
  const slots = tasks.flatMap(({ old, new: now }) => [...old?.at ?? [], ...now?.at ?? []]);
  focusOn({ words: `move ${place + 1}`, keys: tasks.map(({ key }) => key), move: place, relieves });
  scrollTo("loads", 0);
  lookAround(slots);
  update({}, () => byId(`move-${place}`).scrollIntoView({ block: "nearest" }));
}

function leave() {
  focusOn(null);
  fit();
}

function onKeyDown(event) {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  const place = clamp(Number(event.target.closest(".move").dataset.place) + step, 0, state.moves.moves.length - 1);
  listed = Math.max(listed, place + 1);
  choose(place);
  update({}, () => byId(`move-${place}`).querySelector(event.target.localName).focus());
}

const task = ({ id, name, old, new: now, shift, people }) =>
  el(
    "li",
    el("b", id && `${id} `, name),
    el("div.aside", [shift, people.join(", ")].filter(Boolean).join(" · ")),
    old && el("div", el("span.side", "was"), old.when),
    el("div", el("span.side", "new"), now?.when ?? "left out"),
  );

function explained({ reason, tasks }, move) {
  const title = "Pins its tasks where they were, so that the next solve finds another way";
  return el(
    "div.explained",
    el("p", reason),
    el("ul", tasks.slice(0, PAGE).map(task)),
    tasks.length > PAGE && el("p.aside", `and ${plural(tasks.length - PAGE, "more task")}, in the chart`),
    button("#rule-out", { title, onClick: () => change("rule_out", { move }, "Reading…") }, "Rule this move out"),
  );
}

function row(move, place) {
  const { worth, tasks, relieves } = move;
  const isChosen = state.focus?.move === place;
  const tabIndex = place === (state.focus?.move ?? 0) ? 0 : -1;
  const checked = ticking.get(place)?.taken ?? accepted().has(place);
  const onClick = ({ target }) => tick(place, target.checked);
  return el(
    `li#move-${place}.move`,
    { key: place, "data-place": place, is: { chosen: isChosen } },
    el("input", { type: "checkbox", "aria-label": `Accept move ${place + 1}`, tabIndex, checked, onClick }),
    button(
      "",
      { tabIndex, "aria-expanded": isChosen, onClick: () => (isChosen ? leave() : choose(place)) },
      el("span", el("b", `${place + 1}. ${worth}`), el("span.aside", ` · ${plural(tasks.length, "task")}`)),
      el("span", tasks.slice(0, 3).map(({ name }) => name).join(", ")),
      relieves.length > 0 && el("span.aside.relieves", `Relieves ${relieves.join(", ")}`),
    ),
    isChosen && explained(move, place),
  );
}

function more() {
  listed += 4 * PAGE;
  update();
}

export function moves(plan) {
  if (!state.moves) return el("p.aside", "Working out the moves…");
  const { moves: all, none } = state.moves;
  if (!all.length) return el("p#no-moves.aside", none);
  const value = state.waiting && slide ? slide.count : accepted().size;
  const slider = {
    type: "range",
    max: all.length,
    value,
    "aria-label": "Accept the first so many moves",
    onInput: ({ target }) => slideTo(target.valueAsNumber),
    onPointerDown: () => (slide = null),
    onBlur: () => (slide = null),
  };
  const remarks = state.ahead?.remarks ?? (plan.accepted ? plan.answer.remarks : []);
  return [
    el(
      "div.accepting",
      el("h2#accepted", `${accepted().size.toLocaleString("en")} of ${plural(all.length, "move")} accepted`),
      el("input#first", slider),
      el("p#came-along.aside", { role: "status" }, remarks.join(" ") || "Tick moves, or slide to the first so many."),
    ),
    el(
      "div.scrolling",
      el("ol#moves", { onKeyDown }, all.slice(0, listed).map(row)),
      all.length > listed && button("#more-moves", { onClick: more }, "Show more"),
    ),
  ];
}
