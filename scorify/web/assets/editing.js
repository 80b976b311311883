// The bar of tools for the selected notes.
import { button, byId, listenToHeadings, withSigns } from "./helpers.js";
import { keys } from "./keys.js";
import { page } from "./page.js";
import { selection } from "./selection.js";
import { server } from "./server.js";
import { TOOLS } from "./tools.js";

const KEY_NAMES = { arrowup: "↑", arrowdown: "↓" };
const VALUES = { "1/16": "64th", "1/8": "32nd", "1/4": "16th", "1/2": "eighth", 1: "quarter", 2: "half", 4: "whole" };

function keyText(name) {
  const words = name === "+" ? [name] : name.split("+");
  return words.map((word) => KEY_NAMES[word] ?? word[0].toUpperCase() + word.slice(1)).join(" ");
}

// Such as "dotted quarter", from a number of quarter notes such as "3/2".
function valueName(length) {
  const inQuarters = (text) => text.split("/").map(Number).reduce((top, bottom) => top / bottom);
  for (const [factor, prefix] of new Map([[1, ""], [3 / 2, "dotted "], [2 / 3, "triplet "]])) {
    const plain = Object.keys(VALUES).find((value) => Math.abs(inQuarters(value) * factor - inQuarters(length)) < 1e-6);
    if (plain) return prefix + VALUES[plain];
  }
  return `${length} quarters`;
}

export const editing = {
  buttons: new Map(),
  // Quick presses of ↑ and ↓ on one selection make one change, if nothing else came between them.
  waitingMove: undefined,

  applies: (tool) => selection.notes.length > 0 && (tool.applies?.(selection.notes) ?? true),

  use(tool) {
    if (tool.run) return tool.run();
    if (tool.semitones) return this.movePitch(tool.semitones);
    return server.changeNotes(typeof tool.request === "function" ? tool.request() : tool.request, tool);
  },

  movePitch(semitones) {
    const { waitingMove } = this;
    if (waitingMove?.chosen === selection.now && waitingMove.number === server.changes) {
      waitingMove.semitones += semitones;
      return;
    }
    const move = { chosen: selection.now, number: server.changes + 1, semitones };
    const request = () => {
      if (this.waitingMove === move) this.waitingMove = undefined;
      return move.semitones ? { action: "pitch", semitones: move.semitones } : undefined;
    };
    this.waitingMove = move;
    server.changeNotes(request, { sounds: true });
  },

  show() {
    const { notes, focus } = selection;
    byId("selection").hidden = !focus || !byId("tapping").hidden;
    if (!focus) return;
    const isAlone = notes.length === 1;
    const bars = notes.map((note) => page.view.bars[note.bar].number);
    const [first, last] = [Math.min(...bars), Math.max(...bars)];
    const value = focus.signs.includes("grace") ? "grace note" : valueName(focus.length);
    byId("note-name").textContent = isAlone ? withSigns(focus.name) : `${notes.length} notes`;
    byId("note-about").textContent = isAlone ? value : first === last ? `bar ${first}` : `bars ${first}–${last}`;
    for (const [tool, own] of this.buttons) {
      own.hidden = !(tool.applies?.(notes) ?? true);
      if (tool.isOn) own.setAttribute("aria-pressed", tool.isOn(notes));
    }
    const others = page.view.otherParts.filter(({ number }) => notes.some((note) => page.view.parts[note.part].number !== number));
    const sends = ({ name, number }) => button(`To ${name}`, () => server.changeNotes({ action: "part", part: number }));
    if (byId("send").textContent !== others.map(({ name }) => `To ${name}`).join("")) byId("send").replaceChildren(...others.map(sends));
  },

  // The next part up or down, for notes that have no other hand or string there.
  sendToNextPart(direction) {
    const { otherParts, parts } = page.view;
    const index = otherParts.findIndex(({ number }) => number === parts[selection.focus.part].number);
    const target = otherParts[index + direction];
    if (target) server.changeNotes({ action: "part", part: target.number });
  },

  addTool(tool, row) {
    if (tool.keys) keys.bind(tool.keys, () => this.use(tool), () => this.applies(tool));
    if (!tool.text) return;
    const own = Object.assign(button(tool.text, () => this.use(tool)), { id: tool.id });
    own.title = [tool.title, tool.keys && `Key: ${keyText([tool.keys].flat()[0])}`].filter(Boolean).join(". ");
    this.buttons.set(tool, own);
    row.append(own);
  },

  listen() {
    const hasNote = () => Boolean(selection.focus);
    keys.bind("ctrl+shift+arrowup", () => this.sendToNextPart(-1), hasNote);
    keys.bind("ctrl+shift+arrowdown", () => this.sendToNextPart(1), hasNote);
    keys.bind("ctrl+a", () => selection.choose(selection.written));
    for (const [heading, tools] of Object.entries(TOOLS)) {
      for (const tool of tools) this.addTool(tool, byId(`${heading}-tools`).querySelector(".buttons"));
    }
    listenToHeadings(byId("selection"));
    byId("deselect").onclick = () => selection.choose([]);
    byId("hint").textContent = "Click a note to go there or to change it.";
    page.onSelect.push(() => this.show());
  },
};
