// The page as a whole: it shows a view of the piece, and turns clicks and keys into actions.
"use strict";

const page = {
  INTO_NOTE_S: 0.005, // So rounding cannot put a jump just before its note.
  narrow: matchMedia("(max-width: 40rem)"),
  roomy: matchMedia("(min-width: 60rem)"),
  selected: undefined,
  marked: [],
  // Mending adds to these three.
  onSelect: () => {},
  onRollClick: () => false,
  keys: {
    " ": () => player.toggle(),
    arrowright: () => page.step(1),
    arrowleft: () => page.step(-1),
    d: () => page.nextDoubt(),
    s: () => player.nextSound(),
    m: () => player.setMetronome(!isPressed("metronome")),
    l: () => player.stepLoop(),
    escape: () => page.select(undefined),
  },

  get layout() {
    return this.narrow.matches ? "narrow" : "wide";
  },

  show(view) {
    this.view = view;
    byId("piece").hidden = false;
    document.title = byId("heading").textContent = view.title;
    player.load(view);
    score.load(view, view.scores[this.layout] ?? Object.values(view.scores)[0]);
    roll.load(view);
    this.fillText(view);
    this.select(undefined);
    this.showTime(false);
  },

  fillText(view) {
    const row = (cells) => make("tr", {}, ...cells.map((text) => make("td", {}, text)));
    byId("decisions").tBodies[0].replaceChildren(...view.decisions.map(row));
    const link = ({ name, extension, url }) => make("a", { href: url, download: `${view.title || "score"}.${extension}` }, name);
    byId("downloads").replaceChildren(...view.downloads.map((own) => make("li", {}, link(own))));
    const doubts = view.notes.filter((note) => note.doubtful).length;
    byId("next-doubt").textContent = `Check the ${doubts > 1 ? `${doubts} notes` : "note"} with a question mark`;
    byId("next-doubt").hidden = !doubts;
  },

  showTime(follows = true) {
    const nowS = mediaClock.nowS();
    score.showTime(nowS, follows);
    roll.showTime(nowS, follows);
    byId("clock").textContent = minutes(nowS + this.view.startS);
    byId("position").value = nowS;
  },

  animate() {
    cancelAnimationFrame(this.frame);
    this.showTime();
    if (!audio.paused) this.frame = requestAnimationFrame(() => this.animate());
  },

  select(note) {
    this.selected = note;
    const shapes = note ? [roll.shapes.get(note), ...score.headsOf(note).map((head) => head.shape)] : [];
    this.marked = moveClass("selected", this.marked, shapes);
    this.onSelect(note);
  },

  goTo(note) {
    this.select(note);
    if (note) player.jump(note.onS + this.INTO_NOTE_S);
  },

  // From the selected note if the cursor is still on it, so that each note of a chord is reached.
  step(direction) {
    const [{ notes }, nowS] = [this.view, audio.currentTime];
    if (Math.abs(this.selected?.onS + this.INTO_NOTE_S - nowS) < this.INTO_NOTE_S) {
      return this.goTo(notes[notes.indexOf(this.selected) + direction] ?? this.selected);
    }
    this.goTo(direction > 0 ? notes.find((note) => note.onS > nowS) : notes.findLast((note) => note.onS < nowS));
  },

  nextDoubt() {
    const doubts = this.view.notes.filter((note) => note.doubtful);
    const after = doubts.includes(this.selected) ? doubts[doubts.indexOf(this.selected) + 1] : doubts.find((note) => note.onS > audio.currentTime);
    this.goTo(after ?? doubts[0]);
  },

  // A control keeps only the keys that it needs, so the shortcuts work wherever the focus is.
  ownsKey({ target, key }) {
    if (target.matches("input:not([type])")) return true;
    if (target.matches("select")) return ["ArrowUp", "ArrowDown", "Enter", "Escape"].includes(key);
    return target.matches("button, summary, a, [type=checkbox]") && [" ", "Enter"].includes(key);
  },

  onKey(event) {
    const name = (event.ctrlKey || event.metaKey ? "ctrl+" : "") + event.key.toLowerCase();
    if (byId("piece").hidden || !this.keys[name] || event.altKey || this.ownsKey(event)) return;
    event.preventDefault();
    this.keys[name](event);
  },

  onClick(event) {
    // After a click with the mouse, Space must play, and not press that control again.
    if (event.detail && !document.activeElement.matches("select, input:not([type])")) document.activeElement.blur();
    if (event.target.matches("[type=checkbox]") && this.byPointer) event.target.blur();
    if (!event.target.closest("#download > summary")) byId("download").open = false;
    if (!event.target.closest("#listening")) byId("listening").open = this.roomy.matches;
  },

  listen() {
    byId("next-doubt").onclick = () => this.nextDoubt();
    byId("score").onclick = (event) => this.goTo(score.noteAt(event));
    byId("roll").onclick = (event) => {
      if (this.onRollClick(event)) return;
      this.goTo(roll.noteAt(event));
      if (!this.selected) player.jump(roll.placeAt(event).timeS);
    };
    document.addEventListener("pointerdown", () => (this.byPointer = true));
    document.addEventListener("keydown", (event) => {
      this.byPointer = false;
      this.onKey(event);
    });
    document.addEventListener("click", (event) => this.onClick(event));
    addEventListener("resize", () => this.view && this.showTime(false));
    this.roomy.onchange = () => (byId("listening").open = this.roomy.matches);
    this.roomy.onchange();
    player.listen();
  },
};

page.listen();
if (byId("data")) {
  const view = JSON.parse(byId("data").textContent);
  page.narrow.onchange = () => page.show(view);
  page.show(view);
}
