// The piano roll: the notes as they were played, over the spectrogram.
import { audio } from "./clock.js";
import { byId, cheapest, draw, moveClass, noteName, setAttributes } from "./helpers.js";

export const roll = {
  PIXELS_PER_S: 90,
  HEIGHT: 340, // Rows are made higher than this allows, if they would be too low to click.
  LOWEST_ROW: 7,
  PICTURE_MIDI: [21, 108],
  REACH: 6,
  shapes: new Map(),
  lit: [],

  load(view) {
    const [svg, rows] = [byId("roll"), view.high - view.low + 1];
    this.view = view;
    this.rowHeight = Math.max(this.HEIGHT / rows, this.LOWEST_ROW);
    this.height = rows * this.rowHeight;
    const width = view.durationS * this.PIXELS_PER_S;
    const frame = [width, view.low, view.high, view.semitones, view.spectrogram].join();
    if (frame !== this.frame) this.drawFrame(svg, width);
    this.frame = frame;
    this.showGrid(view.grid);
    this.showNotes(view.notes);
  },

  drawFrame(svg, width) {
    svg.replaceChildren();
    setAttributes(svg, { width, height: this.height });
    this.drawBackground(svg, width);
    this.lines = draw(svg, "g", {});
    this.notes = draw(svg, "g", {});
    this.shapes = new Map();
    this.drawn = draw(svg, "rect", { class: "selected", height: this.rowHeight });
    this.loop = draw(svg, "rect", { class: "loop", height: this.height });
    this.cursor = draw(svg, "line", { class: "cursor", y2: this.height });
  },

  y(midi) {
    return (this.view.high - midi) * this.rowHeight;
  },

  drawBackground(svg, width) {
    const [low, high] = this.PICTURE_MIDI;
    const place = { y: this.y(high + this.view.semitones), width, height: (high - low + 1) * this.rowHeight };
    if (this.view.spectrogram) draw(svg, "image", { href: this.view.spectrogram, preserveAspectRatio: "none", ...place });
    byId("keys").replaceChildren();
    byId("keys").setAttribute("height", this.height);
    for (let midi = this.view.low + 1; midi < this.view.high; midi++) {
      const [name, y] = [noteName(midi), this.y(midi)];
      if (/[♯♭]/.test(name)) draw(svg, "rect", { class: "black-key", y, width, height: this.rowHeight });
      if (/^[CG]\d/.test(name)) draw(byId("keys"), "text", { x: 6, y: y + this.rowHeight / 2 + 4 }).textContent = name;
    }
  },

  // Drawing is slow, so a note that looks as it did keeps its shape.
  showNotes(notes) {
    const look = (note) => [note.id, note.onS, note.offS, note.midi, note.part, note.doubtful].join();
    const before = new Map([...this.shapes].map(([note, shape]) => [look(note), shape]));
    const shapes = new Map(notes.map((note) => [note, before.get(look(note)) ?? this.drawNote(note)]));
    const kept = new Set(shapes.values());
    for (const shape of this.shapes.values()) if (!kept.has(shape)) shape.remove();
    this.shapes = shapes;
  },

  drawNote(note) {
    return draw(this.notes, "rect", {
      class: `played ${note.part % 2 ? "second" : ""} ${note.doubtful ? "doubtful" : ""}`,
      x: note.onS * this.PIXELS_PER_S,
      y: this.y(note.midi),
      width: (note.offS - note.onS) * this.PIXELS_PER_S,
      height: this.rowHeight,
    });
  },

  showGrid(grid) {
    this.lines.replaceChildren();
    for (const [kind, timesS] of [["beat", grid.beatsS], ["bar", grid.barsS]]) {
      const d = timesS.map((timeS) => `M${timeS * this.PIXELS_PER_S} 0v${this.height}`).join("");
      draw(this.lines, "path", { class: kind, d });
    }
  },

  // The note that the user is drawing, or none.
  showDrawn({ fromS = 0, toS = 0, midi = 0 }) {
    setAttributes(this.drawn, { x: fromS * this.PIXELS_PER_S, y: this.y(midi), width: (toS - fromS) * this.PIXELS_PER_S });
  },

  showLoop({ startS = 0, endS = startS }) {
    if (this.loop) setAttributes(this.loop, { x: startS * this.PIXELS_PER_S, width: (endS - startS) * this.PIXELS_PER_S });
  },

  showTime(nowS, follows) {
    const sounding = this.view.notes.filter((note) => note.onS <= nowS && nowS < note.offS);
    this.lit = moveClass("sounding", this.lit, sounding.map((note) => this.shapes.get(note)));
    this.cursor.setAttribute("transform", `translate(${nowS * this.PIXELS_PER_S})`);
    const scroller = byId("roll-scroller");
    const x = nowS * this.PIXELS_PER_S - scroller.scrollLeft;
    const end = audio.paused ? 1 : 0.85;
    if (follows && (x < 0 || x > end * scroller.clientWidth)) scroller.scrollLeft += x - 0.15 * scroller.clientWidth;
  },

  placeAt(event) {
    const box = byId("roll").getBoundingClientRect();
    const row = Math.floor((event.clientY - box.y) / this.rowHeight);
    return { timeS: (event.clientX - box.x) / this.PIXELS_PER_S, midi: this.view.high - row };
  },

  noteAt(event) {
    const { timeS, midi } = this.placeAt(event);
    const distance = (note) => {
      const seconds = Math.max(note.onS - timeS, timeS - note.offS, 0);
      return Math.hypot(seconds * this.PIXELS_PER_S, (note.midi - midi) * this.rowHeight * 0.7);
    };
    return cheapest(this.view.notes, distance, this.REACH);
  },
};
