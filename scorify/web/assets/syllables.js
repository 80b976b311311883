// Changing the syllable under the selected note. As in MuseScore, Space ends a word and goes on to
// the next note, a hyphen goes on within the word, and an underscore holds the last syllable.
import { byId } from "./helpers.js";
import { keys } from "./keys.js";
import { page } from "./page.js";
import { score } from "./score.js";
import { selection } from "./selection.js";
import { server } from "./server.js";

export const syllables = {
  noteId: undefined,
  verse: 0,
  shown: "", // This is the text that the note has in the score.

  get note() {
    return selection.byId.get(this.noteId);
  },

  open(note, verse) {
    this.noteId = note.id;
    this.verse = verse;
    page.goTo(note);
    byId("syllable-row").hidden = false;
    byId("syllable").focus();
    this.showText();
  },

  showText() {
    byId("syllable").value = this.shown = this.note.syllables[this.verse] ?? "";
    byId("syllable").select();
  },

  close() {
    if (this.noteId === undefined) return;
    this.noteId = undefined;
    byId("syllable-row").hidden = true;
    keys.release();
  },

  commit() {
    const text = byId("syllable").value.trim();
    if (text !== this.shown) server.change({ action: "syllable", notes: [this.noteId], verse: this.verse, text });
    this.shown = byId("syllable").value = text;
  },

  goOn(direction) {
    this.commit();
    this.open(selection.beside(this.note, direction) ?? this.note, this.verse);
  },

  finish() {
    this.commit();
    this.close();
  },

  // The field follows its syllable, so that each further press pushes the same words.
  push(direction) {
    this.commit();
    const { verse } = this;
    let { noteId } = this;
    const request = () => {
      noteId = this.noteId ?? noteId;
      return { action: "push words", notes: [noteId], verse, direction, isOneLine: byId("words-one-line").checked };
    };
    server.change(request, ({ selects }) => {
      if (this.noteId === noteId) [this.noteId] = selects;
    });
    byId("syllable").focus();
  },

  onKey(event) {
    const field = byId("syllable");
    const direction = event.shiftKey ? -1 : 1;
    const endWith = (text) => {
      field.value = text;
      this.goOn(1);
    };
    const actions = {
      Enter: () => this.finish(),
      Escape: () => this.close(),
      " ": () => this.goOn(direction),
      "-": () => endWith(field.value.replace(/-?$/, "-")),
      _: () => endWith(field.value === this.shown ? "_" : field.value),
    };
    if (!actions[event.key] || event.isComposing) return;
    event.preventDefault();
    event.stopPropagation();
    actions[event.key]();
  },

  // A click on a syllable opens it, and a click elsewhere in the score ends the typing.
  takeClick({ target }) {
    if (this.noteId !== undefined) this.finish();
    const row = target.closest(".verse");
    const heads = row ? score.heads.filter(({ shape }) => row.parentNode.contains(shape)) : [];
    const note = heads.map((head) => head.note).find((own) => Object.keys(own.syllables).length);
    if (!note) return false;
    // Note names stand in the rows below the verses.
    const printed = [...row.parentNode.querySelectorAll(":scope > .verse")].filter((own) => own.textContent.trim());
    const verse = Object.keys(note.syllables).filter((own) => note.syllables[own] !== "_")[printed.indexOf(row)];
    if (verse !== undefined) this.open(note, Number(verse));
    return verse !== undefined;
  },

  follow() {
    if (this.noteId === undefined) return;
    if (!this.note) return this.close();
    if (selection.focus !== this.note) selection.choose([this.note]);
    if (byId("syllable").value === this.shown) this.showText();
  },

  listen() {
    const openAtNote = () => this.open(selection.anchor, 0);
    keys.bind("ctrl+l", openAtNote, () => Boolean(selection.focus));
    byId("add-syllable").onclick = openAtNote;
    byId("syllable").onkeydown = (event) => this.onKey(event);
    byId("syllable-done").onclick = () => this.finish();
    byId("syllable-next").onclick = () => this.goOn(1);
    byId("words-earlier").onclick = () => this.push(-1);
    byId("words-later").onclick = () => this.push(1);
    addEventListener("hashchange", () => this.close());
    page.takesClick.push((event) => this.takeClick(event));
    server.onView.push(() => this.follow());
  },
};
