// Controls that belong to their user while they are being typed in. No answer of the server touches them then.

import { update } from "../store.js";
import { button, el, options } from "../ui.js";
import { Component, h } from "../vendor/preact.js";

// An input, or with `choices` a select. `use` is given the text, and may return a promise.
// Dates and selects fire "change" at each key, so what is keyed in waits for Enter or for the focus to leave.
class Control extends Component {
  isEdited = false;
  isKeyed = false;
  sending = 0;

  shouldComponentUpdate(next) {
    return Object.keys(next).some((name) => name !== "use" && next[name] !== this.props[name]);
  }

  componentDidMount() {
    this.componentDidUpdate();
  }

  componentDidUpdate() {
    const [element, text] = [this.base, String(this.props.value ?? "")];
    if (this.isEdited || this.sending || element.value === text) return;
    const isSelected = element === document.activeElement && element.selectionStart === 0 &&
      element.selectionEnd === element.value.length;
    element.value = text;
    if (isSelected) element.select();
  }

  async commit() {
    if (!this.isEdited || !this.base) return;
    const { value, validity } = this.base;
    this.isEdited = false;
    if (validity.badInput) update({ error: "That date is not complete, so the field is as it was." });
    else if (this.sending || value !== String(this.props.value ?? "")) {
      this.sending += 1;
      await this.props.use(value.trim());
      this.sending -= 1;
    }
    this.forceUpdate();
  }

  onKeyDown = ({ key, altKey }) => {
    this.isKeyed = !altKey && !["Enter", " "].includes(key);
    if (key === "Enter") this.commit();
    if (key !== "Escape") return;
    this.isEdited = false;
    this.forceUpdate();
  };

  render({ value: _value, use: _use, choices, ...properties }) {
    const handlers = {
      onInput: () => (this.isEdited = true),
      onKeyDown: this.onKeyDown,
      onKeyUp: () => (this.isKeyed = false),
      onPointerDown: () => (this.isKeyed = false),
      onChange: () => this.isKeyed || this.commit(),
      onBlur: () => this.commit(),
    };
    return el(choices ? "select" : "input", { autocomplete: "off", ...properties, ...handlers }, choices);
  }
}

export const input = (properties, value, use) => h(Control, { type: "text", ...properties, value, use });
export const select = (properties, choices, value, use) =>
  h(Control, { ...properties, choices: Array.isArray(choices) ? choices : options(choices), value, use });

// A figure goes as a number, and anything else as it was typed, for the server to judge.
export const asNumber = (text) => (text === "" ? null : Number.isFinite(Number(text)) ? Number(text) : text);

export const removable = (key, words, content, onClick) =>
  el("li.entry", { key }, el("span", content), button("", { "aria-label": `Remove ${words}`, onClick }, "×"));
