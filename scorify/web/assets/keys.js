// The keyboard's shortcuts. A key is named like "m", "space", "." or "ctrl+shift+arrowup".
import { byId } from "./helpers.js";

const TEXT_FIELDS = "input:not([type]), input[type=number], textarea";

export const keys = {
  bindings: [], // A later one wins over an earlier one, if it applies.

  bind(names, run, applies = () => true, isEverywhere = false) {
    for (const name of [names].flat()) this.bindings.unshift({ name, run, applies, isEverywhere });
  },

  // Such a key works even in a list or a text field.
  bindEverywhere(names, run, applies) {
    this.bind(names, run, applies, true);
  },

  // Keyboards differ in which signs need Shift or AltGr, so those count only for letters and arrows.
  nameOf(event) {
    const key = event.key === " " ? "space" : event.key.toLowerCase();
    const isSign = /^[^a-z]$/.test(key);
    const hasControl = (event.ctrlKey || event.metaKey) && !(isSign && event.altKey);
    const modifiers = [hasControl && "ctrl", !isSign && event.altKey && "alt", !isSign && event.shiftKey && "shift"];
    return [...modifiers.filter(Boolean), key].join("+");
  },

  isForControl({ target }, name) {
    if (target.matches(TEXT_FIELDS)) return true;
    if (target.matches("select, input[type=range]")) return !/^ctrl\+(shift\+)?[yz]$/.test(name);
    return target.matches("button, summary, a, [type=checkbox]") && ["space", "enter"].includes(name);
  },

  onKey(event) {
    if (byId("piece").hidden || event.isComposing || !event.key) return;
    const name = this.nameOf(event);
    const isTaken = this.isForControl(event, name);
    const binding = this.bindings.find((own) => own.name === name && (own.isEverywhere || !isTaken) && own.applies());
    if (!binding) return;
    event.preventDefault();
    binding.run(event);
  },

  // Takes the focus from any control, so that the shortcuts work again.
  release() {
    if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
  },

  listen() {
    let byPointer = false;
    document.addEventListener("pointerdown", () => (byPointer = true));
    document.addEventListener("keydown", (event) => {
      byPointer = false;
      this.onKey(event);
    });
    // After the mouse has used a control, Space must play, and not press that control again.
    document.addEventListener("click", (event) => {
      if (event.detail && !document.activeElement.matches(`select, ${TEXT_FIELDS}`)) this.release();
    });
    document.addEventListener("change", () => byPointer && !document.activeElement.matches(TEXT_FIELDS) && this.release());
  },
};
