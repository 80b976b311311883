// The page as a whole: it shows a view of the piece, and turns clicks and keys into actions.
import { audio, mediaClock } from "./clock.js";
import { byId, isPressed, make, minutes, moveClass, showItems } from "./helpers.js";
import { keys } from "./keys.js";
import { player } from "./player.js";
import { roll } from "./roll.js";
import { score } from "./score.js";
import { selection } from "./selection.js";

export const page = {
  INTO_NOTE_S: 0.005, // So rounding cannot put a jump just before its note.
  narrow: matchMedia("(max-width: 40rem)"),
  roomy: matchMedia("(min-width: 60rem)"),
  view: undefined,
  marked: [],
  // The served page adds to these. A click that one of them takes does nothing else.
  onSelect: [],
  takesClick: [],

  get layout() {
    return this.narrow.matches ? "narrow" : "wide";
  },

  show(view) {
    this.view = view;
    byId("piece").hidden = false;
    document.title = byId("heading").textContent = view.title;
    byId("byline").textContent = view.composer;
    selection.load(view);
    roll.load(view);
    player.load(view);
    this.fillText(view);
    this.showScore();
  },

  showScore() {
    const { scores } = this.view;
    score.load(this.view, scores[this.layout] ?? Object.values(scores)[0]);
    this.showSelection();
    this.showLoop();
    this.showTime(false);
  },

  close() {
    player.unload();
    this.view = undefined;
    selection.load(undefined);
    selection.choose([]);
  },

  tell(...sentences) {
    byId("notice-text").textContent = sentences.join("\n");
    byId("notice").hidden = !sentences.length;
  },

  fillText(view) {
    const row = (cells) => make("tr", {}, ...cells.map((text) => make("td", {}, text)));
    byId("decisions").tBodies[0].replaceChildren(...view.decisions.map(row));
    const fileName = (part, extension) => `${view.title || "score"}${part ? ` - ${part}` : ""}.${extension}`;
    const fillLink = ({ firstChild: link }, { name, part, extension, url }) => {
      Object.assign(link, { href: url, download: fileName(part, extension), textContent: name });
    };
    showItems(byId("downloads"), view.downloads, () => make("li", {}, make("a", {})), fillLink);
    const doubts = selection.written.filter((note) => note.doubtful).length;
    byId("next-doubt").textContent = `Check the ${doubts > 1 ? `${doubts} notes` : "note"} with a question mark`;
    byId("next-doubt").hidden = !doubts;
  },

  showTime(follows = true) {
    if (!this.view) return;
    const nowS = mediaClock.nowS();
    score.showTime(player.writtenS(nowS), follows);
    roll.showTime(nowS, follows);
    byId("clock").textContent = minutes(nowS + this.view.startS);
    byId("position").value = nowS;
  },

  animate() {
    cancelAnimationFrame(this.frame);
    this.showTime();
    if (!audio.paused) this.frame = requestAnimationFrame(() => this.animate());
  },

  showSelection() {
    const shapes = selection.notes.flatMap((note) => [roll.shapes.get(note), ...score.headsOf(note).map((head) => head.shape)]);
    this.marked = moveClass("selected", this.marked, shapes);
    for (const show of this.onSelect) show();
  },

  showLoop() {
    roll.showLoop(player.loop);
    const [first, last] = player.loopedBars;
    score.showLoop(first, last);
  },

  // Puts the cursor on the note that was reached last.
  follow() {
    if (!selection.focus) return;
    player.jump(selection.focus.onS + this.INTO_NOTE_S);
    this.followedS = audio.currentTime;
  },

  goTo(note) {
    selection.choose(note ? [selection.byId.get(note.id)] : []);
    this.follow();
  },

  // The selection counts, unless the user has since moved the cursor elsewhere.
  get isOnSelection() {
    return Boolean(selection.focus) && Math.abs(this.followedS - audio.currentTime) < this.INTO_NOTE_S;
  },

  step(direction) {
    const { focus, written } = selection;
    if (focus) return this.goTo(selection.beside(focus, direction) ?? focus);
    const nowS = audio.currentTime;
    this.goTo(direction > 0 ? written.find((note) => note.onS > nowS) : written.findLast((note) => note.onS < nowS));
  },

  extend(note) {
    if (note) selection.extendTo(selection.byId.get(note.id));
    this.follow();
  },

  nextDoubt() {
    const { focus, written } = selection;
    const later = this.isOnSelection ? written.slice(written.indexOf(focus) + 1) : written.filter((note) => note.onS > audio.currentTime);
    this.goTo([...later, ...written].find((note) => note.doubtful));
  },

  // A note may be played just before its bar line, so its written bar counts.
  stepLoop() {
    const bars = this.isOnSelection ? selection.notes.map((note) => note.bar) : [player.barAt(audio.currentTime)];
    player.stepLoop(Math.min(...bars), Math.max(...bars));
  },

  clickNote(note, event) {
    if (event.shiftKey) return this.extend(note);
    if (event.ctrlKey || event.metaKey) return selection.toggle(selection.byId.get(note.id));
    this.goTo(note);
    if (event.detail === 2) selection.chooseChord(selection.focus);
  },

  clickScore(event) {
    const note = score.noteAt(event);
    if (note) return this.clickNote(note, event);
    const clicked = score.staffAt(event);
    if (!clicked) return selection.choose([]);
    const here = { bar: clicked.bar, row: this.view.rowsOfStaves[clicked.staff] };
    const from = (event.shiftKey && selection.anchor) || here;
    selection.chooseBars([from.bar, here.bar], [from.row, here.row]);
    player.jump(this.view.bars[Math.min(from.bar, here.bar)].fromS);
    this.followedS = audio.currentTime;
  },

  clickRoll(event) {
    const note = roll.noteAt(event);
    if (note) return this.clickNote(note, event);
    selection.choose([]);
    player.jump(roll.placeAt(event).timeS);
  },

  closeMenus({ target }) {
    if (!target.closest("#download > summary")) byId("download").open = false;
    if (!target.closest("#listening")) byId("listening").open = this.roomy.matches;
  },

  bindKeys() {
    const hasNote = () => Boolean(selection.focus);
    keys.bind("space", () => player.toggle());
    keys.bind("n", () => this.nextDoubt());
    keys.bind("s", () => player.nextSound());
    keys.bind("m", () => player.setMetronome(!isPressed("metronome")));
    keys.bind("l", () => this.stepLoop());
    keys.bind("escape", () => selection.choose([]));
    for (const [arrow, direction] of Object.entries({ arrowright: 1, arrowleft: -1 })) {
      keys.bind(arrow, () => this.step(direction));
      keys.bind(`shift+${arrow}`, () => this.extend(selection.beside(selection.focus, direction)), hasNote);
      keys.bind(`ctrl+shift+${arrow}`, () => selection.addBar(direction), hasNote);
    }
    for (const [arrow, direction] of Object.entries({ arrowup: 1, arrowdown: -1 })) {
      keys.bind(`alt+${arrow}`, () => this.goTo(selection.across(selection.focus, direction) ?? selection.focus), hasNote);
      keys.bind(`shift+${arrow}`, () => this.extend(selection.onNextStaff(selection.focus, direction)), hasNote);
    }
  },

  listen() {
    const unlessTaken = (click) => (event) => this.takesClick.some((takes) => takes(event)) || click(event);
    byId("next-doubt").onclick = () => this.nextDoubt();
    byId("loop").onclick = () => this.stepLoop();
    byId("notice-close").onclick = () => this.tell();
    byId("score").onclick = unlessTaken((event) => this.clickScore(event));
    byId("roll").onclick = unlessTaken((event) => this.clickRoll(event));
    document.addEventListener("click", (event) => this.closeMenus(event));
    addEventListener("resize", () => this.showTime(false));
    this.roomy.onchange = () => (byId("listening").open = this.roomy.matches);
    byId("listening").open = this.roomy.matches;
    selection.onChange = () => this.showSelection();
    player.onTime = () => this.animate();
    player.onLoop = () => this.showLoop();
    player.onFailure = (sentence) => this.tell(sentence);
    this.bindKeys();
    keys.listen();
    player.listen();
  },
};
