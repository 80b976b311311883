// Typing chord symbols. As in MuseScore, Space goes on to the next beat and Tab to the next bar.
// A place has the index of its `bar`, its time `atS` on the score's clock, and its `beat` in words.
import { audio } from "./clock.js";
import { byId } from "./helpers.js";
import { keys } from "./keys.js";
import { page } from "./page.js";
import { player } from "./player.js";
import { score } from "./score.js";
import { selection } from "./selection.js";
import { server } from "./server.js";

const SAME_TIME_S = 1e-4;

export const chords = {
  place: undefined,
  shown: "", // This is the text that the place has in the score.

  open(place) {
    const hasSymbols = ["chord_symbols", "lead_sheet", "easy_piano"].some((name) => page.view.settings[name]);
    if (!hasSymbols && !this.place) server.set({ chord_symbols: true });
    this.place = place;
    byId("chord-row").hidden = false;
    byId("chord").value = this.shown = this.textAt(place);
    byId("chord").focus();
    byId("chord").select();
    const { number, beatsS } = page.view.bars[place.bar];
    const beat = beatsS.findLastIndex((atS) => atS < place.atS + SAME_TIME_S);
    const isOnBeat = Math.abs(beatsS[beat] - place.atS) < SAME_TIME_S;
    byId("chord-place").textContent = `Chord in bar ${number}, ${isOnBeat ? "on" : "after"} beat ${beat + 1}`;
    if (audio.paused) player.jump(place.atS - page.view.startS + page.INTO_NOTE_S);
  },

  textAt({ bar, atS }) {
    return page.view.bars[bar]?.symbols.find((symbol) => Math.abs(symbol.atS - atS) < SAME_TIME_S)?.text ?? "";
  },

  close() {
    this.place = undefined;
    byId("chord-row").hidden = true;
    keys.release();
  },

  // A symbol that is refused comes back into the field, so that it can be mended.
  commit() {
    const { place } = this;
    const text = byId("chord").value.trim();
    if (text === this.shown) return;
    let isTaken = false;
    server.change({ action: "chord", atS: place.atS, text }, () => (isTaken = true)).then(() => {
      if (isTaken || this.place || !page.view?.bars[place.bar]) return;
      this.open(place);
      byId("chord").value = text;
    });
  },

  // To the next beat or symbol, or with `byBar` to the next bar.
  goOn(direction, byBar) {
    const places = page.view.bars.flatMap(({ beatsS, firstS, symbols }, bar) => {
      const timesS = byBar ? [firstS] : [firstS, ...beatsS.filter((atS) => atS > firstS), ...symbols.map((symbol) => symbol.atS)];
      return timesS.sort((a, b) => a - b).map((atS) => ({ bar, atS }));
    });
    const further = places.filter(({ bar, atS }) => ((bar - this.place.bar) || atS - this.place.atS) * direction > SAME_TIME_S);
    this.commit();
    this.open(further.at(direction > 0 ? 0 : -1) ?? this.place);
  },

  finish() {
    this.commit();
    this.close();
  },

  onKey(event) {
    const direction = event.shiftKey ? -1 : 1;
    const actions = { Enter: () => this.finish(), Escape: () => this.close(), " ": () => this.goOn(direction, false), Tab: () => this.goOn(direction, true) };
    if (!actions[event.key] || event.isComposing) return;
    event.preventDefault();
    event.stopPropagation();
    actions[event.key]();
  },

  // A click on a symbol opens it, and a click elsewhere in the score ends the typing.
  takeClick({ target }) {
    const symbol = target.closest(".harm");
    const measure = symbol && score.measures.find(({ shape }) => shape.contains(symbol));
    if (this.place) this.finish();
    const clicked = measure && page.view.bars[measure.bar].symbols[[...measure.shape.querySelectorAll(".harm")].indexOf(symbol)];
    if (!clicked) return false;
    selection.choose([]);
    this.open({ bar: measure.bar, atS: clicked.atS });
    return true;
  },

  // The score may have got its symbols, or lost bars, since the field was opened.
  follow(view) {
    if (!this.place) return;
    if (!view.bars[this.place.bar]) return this.close();
    const isUntouched = byId("chord").value === this.shown;
    this.shown = this.textAt(this.place);
    if (!isUntouched) return;
    byId("chord").value = this.shown;
    byId("chord").select();
  },

  listen() {
    const openAtNote = () => this.open(selection.anchor);
    keys.bind("ctrl+k", openAtNote, () => Boolean(selection.focus));
    byId("add-chord").onclick = openAtNote;
    byId("chord").onkeydown = (event) => this.onKey(event);
    byId("chord-next").onclick = () => this.goOn(1, false);
    byId("chord-next-bar").onclick = () => this.goOn(1, true);
    byId("chord-done").onclick = () => this.finish();
    byId("chord-remove").onclick = () => {
      byId("chord").value = "";
      this.finish();
    };
    addEventListener("hashchange", () => this.close());
    page.takesClick.push((event) => this.takeClick(event));
    server.onView.push((view) => this.follow(view));
  },
};
