// The selected notes. They are held by id, so they stay selected through every change.
// A note's `place` orders the notes as they are read, and its `row` counts staves from the top.
import { cheapest } from "./helpers.js";

const between = (value, a, b) => Math.min(a, b) <= value && value <= Math.max(a, b);

export const selection = {
  // A waiting change holds the object that was here when it was asked for. So a new choice makes
  // a new object, and the answer to a change writes into the old one.
  // Notes that were picked one by one, and not as a range, have `isPicked`.
  now: { ids: [] },
  copied: { ids: [] },
  written: [], // The played notes of a trill are one written note.
  byId: new Map(),
  onChange: () => {},

  load(view) {
    if (!view) this.copied = { ids: [] };
    this.byId = new Map(view?.notes.map((note) => [note.id, note]).reverse());
    this.written = [...this.byId.values()].sort((a, b) => a.place - b.place || a.row - b.row || b.pitch - a.pitch);
  },

  get notes() {
    return this.now.ids.map((id) => this.byId.get(id)).filter(Boolean);
  },

  // The note that was reached last.
  get focus() {
    const { notes, now } = this;
    return notes.find((note) => note.id === now.focusId) ?? notes.at(-1);
  },

  choose(notes, focus = notes.at(-1), anchor = notes[0]) {
    this.now = { ids: notes.map((note) => note.id), focusId: focus?.id, anchorId: anchor?.id };
    this.onChange();
  },

  // A change that is still waiting may add to what is selected, so the copy shares its object.
  copy() {
    this.copied = this.now;
    this.now = { ...this.now };
    this.onChange();
  },

  toggle(note) {
    const others = this.notes.filter((other) => other.id !== note.id);
    this.choose(others.length < this.notes.length ? others : [...others, note]);
    this.now.isPicked = true;
  },

  get anchor() {
    const { notes, now } = this;
    return notes.find((note) => note.id === now.anchorId) ?? notes[0];
  },

  // Everything from where the selection began to this note, on their staves and those between.
  extendTo(note) {
    const anchor = this.anchor ?? note;
    const inside = (other) => between(other.place, anchor.place, note.place) && between(other.row, anchor.row, note.row);
    this.choose(this.written.filter(inside), note, anchor);
  },

  chooseChord(note) {
    this.choose(this.written.filter((other) => other.place === note.place && other.row === note.row), note, note);
  },

  // Without `rows`, on all staves.
  chooseBars(bars, rows = [0, Infinity]) {
    const inside = (note) => between(note.bar, Math.min(...bars), Math.max(...bars)) && between(note.row, Math.min(...rows), Math.max(...rows));
    this.choose(this.written.filter(inside));
  },

  // The selected bars, and the next one that has notes on their staves.
  addBar(direction) {
    const { notes } = this;
    const rows = [...new Set(notes.map((note) => note.row))];
    const bars = [...new Set(notes.map((note) => note.bar))];
    const edge = direction > 0 ? Math.max(...bars) : Math.min(...bars);
    const onRows = this.written.filter((note) => rows.includes(note.row));
    const isWhole = onRows.filter((note) => bars.includes(note.bar)).length === notes.length;
    const further = cheapest(onRows, (note) => ((note.bar - edge) * direction > 0 ? Math.abs(note.bar - edge) : Infinity));
    this.chooseBars(isWhole && further ? [...bars, further.bar] : bars, rows);
  },

  // The nearest pitch of the next chord on the note's staff.
  beside(note, direction) {
    const further = this.written.filter((other) => other.row === note.row && (other.place - note.place) * direction > 0);
    const chord = further.filter((other) => other.place === further.at(direction > 0 ? 0 : -1).place);
    return cheapest(chord, (other) => Math.abs(other.pitch - note.pitch));
  },

  // The next note up or down: in its chord, and then on the next staff.
  across(note, direction) {
    const together = this.written.filter((other) => other.place === note.place && other.row === note.row);
    return together[together.indexOf(note) - direction] ?? this.onNextStaff(note, direction);
  },

  onNextStaff(note, direction) {
    const others = this.written.filter((other) => (note.row - other.row) * direction > 0);
    const nearest = cheapest(others, (other) => 1000 * Math.abs(other.row - note.row) + Math.abs(other.place - note.place));
    const chord = others.filter((other) => other.row === nearest.row && other.place === nearest.place);
    return chord.at(direction > 0 ? -1 : 0);
  },
};
