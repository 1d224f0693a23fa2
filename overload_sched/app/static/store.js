// All that the page holds: the server's last view, and what is being looked at. Each update draws the page again.

export const state = {
  view: null,
  version: null, // of what is shown
  ahead: null, // the loads and the headline of the moves just ticked, until the whole view follows
  search: null,
  details: null, // links and float
  moves: null,
  waiting: 0, // changes that the server has not answered
  busy: "",
  error: "",
  isCutOff: false,
  unkept: "",

  dialog: null,
  panel: "question",
  seconds: null,
  isStopping: false,

  from: 0, // the slots in view
  to: 1,
  boxes: {}, // by ID, the size of an element and how far it is scrolled
  grain: "",
  find: "",
  only: "remaining",
  focus: null, // { words, keys } or { words, resource }: the few tasks that are listed in place of all
  hasOutline: false,
  folded: new Set(),
  chosen: null, // a task's key
  drag: null,
  pointed: null, // a column of a load
};

let draw = () => {};
let afterwards = null;

export const drawWith = (callback) => (draw = callback);

export function update(changes = {}, thenDo = null) {
  Object.assign(state, changes);
  if (!afterwards) {
    afterwards = [];
    queueMicrotask(() => {
      const waiting = afterwards;
      afterwards = null;
      draw();
      for (const callback of waiting) callback();
    });
  }
  if (thenDo) afterwards.push(thenDo);
}

// A value that is worked out again only when one of its inputs is another.
export function derived(inputs, compute) {
  let [last, value] = [null, null];
  return () => {
    const now = inputs();
    if (!last || now.some((each, k) => each !== last[k])) [value, last] = [compute(...now), now];
    return value;
  };
}
