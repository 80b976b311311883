// Changing single notes: the bar of tools for the selected note, and adding one on the roll.
"use strict";

const editing = {
  SNAP_S: 0.09,
  SHORTEST_DRAG_S: 0.1,
  semitones: 0, // These are asked for and not yet sent, so that quick presses make one change.

  showTools(note) {
    byId("selection").hidden = !note || tapping.isOn;
    if (!note) return;
    const { parts } = page.view;
    const staff = score.headsOf(note)[0]?.staff;
    const sends = (text, target) => button(text, () => this.changeSelected(() => target));
    const hand = parts[note.part].staves > 1 && staff !== undefined ? [sends(`To the ${staff ? "right" : "left"} hand`, { staff: 1 - staff })] : [];
    const others = parts.map(({ name }, part) => sends(`To ${name}`, { part })).filter((_, part) => part !== note.part);
    byId("note-name").textContent = noteName(note.midi);
    byId("send").replaceChildren(...hand, ...others);
  },

  changeSelected(describe) {
    server.change(() => {
      const [note, change] = [page.selected, describe()];
      if (!note || change.semitones === 0) return undefined;
      const selects = { onS: note.onS, midi: note.midi + (change.semitones ?? 0), part: change.part ?? note.part };
      return { action: "change note", note, selects, ...change };
    });
  },

  move(direction, event) {
    if (!page.selected) return scrollBy(0, -direction * innerHeight / 8);
    this.semitones += direction * (event.shiftKey ? 12 : 1);
    this.changeSelected(() => {
      const { semitones } = this;
      this.semitones = 0;
      return { semitones };
    });
  },

  remove() {
    if (page.selected) server.change(() => page.selected && { action: "delete note", note: page.selected });
  },

  setAdding(on) {
    setPressed("add-note", on);
    byId("add-note").textContent = on ? "Click or drag where it sounds" : "Add a note";
    byId("roll").classList.toggle("adding", on);
  },

  // It begins with the notes or the half beat nearest to it. A plain click gives it one beat.
  add(from, to) {
    const { notes, grid } = page.view;
    const halvesS = grid.beatsS.flatMap((beatS, n) => [beatS, (beatS + (grid.beatsS[n + 1] ?? beatS)) / 2]);
    const startS = Math.min(from.timeS, to.timeS);
    const nearest = (timesS) => cheapest(timesS, (timeS) => Math.abs(timeS - startS), this.SNAP_S);
    const onS = Math.max(0, nearest(notes.map((note) => note.onS)) ?? nearest(halvesS) ?? startS);
    const draggedS = Math.abs(to.timeS - from.timeS);
    const beatS = (grid.beatsS.at(-1) - grid.beatsS[0]) / (grid.beatsS.length - 1);
    const note = { onS, offS: onS + (draggedS > this.SHORTEST_DRAG_S ? draggedS : beatS), midi: from.midi };
    this.setAdding(false);
    server.change(() => ({ action: "add note", ...note, selects: note }));
  },

  listen() {
    byId("up").onclick = page.keys.arrowup = (event) => this.move(1, event);
    byId("down").onclick = page.keys.arrowdown = (event) => this.move(-1, event);
    byId("delete").onclick = page.keys.delete = page.keys.backspace = () => this.remove();
    byId("deselect").onclick = () => page.select(undefined);
    byId("bar-here").onclick = () => {
      const timesS = [page.selected.onS];
      server.change(() => ({ action: "tap", timesS }));
    };
    const { escape } = page.keys;
    page.keys.escape = () => (isPressed("add-note") ? this.setAdding(false) : escape());
    byId("add-note").onclick = () => this.setAdding(!isPressed("add-note"));
    byId("roll").addEventListener("pointerdown", (event) => (this.pressed = isPressed("add-note") && roll.placeAt(event)));
    byId("roll").addEventListener("pointerup", (event) => this.pressed && this.add(this.pressed, roll.placeAt(event)));
    byId("hint").textContent = "Click a note to go there or to change it.";
    page.onRollClick = () => Boolean(this.pressed);
    page.onSelect = (note) => this.showTools(note);
  },
};

editing.listen();
