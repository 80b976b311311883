// The decisions at the top of the page: each shows what Scorify found, and takes another choice.
import { byId, listenToHeadings, make, minutes, showChoices, withSigns } from "./helpers.js";
import { keys } from "./keys.js";
import { page } from "./page.js";
import { selection } from "./selection.js";
import { server } from "./server.js";

const METRES = ["2/4", "3/4", "4/4", "5/4", "2/2", "3/2", "6/4", "3/8", "5/8", "6/8", "7/8", "9/8", "12/8"];
const MAJOR_KEYS = ["C", "G", "D", "A", "E", "B", "F#", "C#", "F", "Bb", "Eb", "Ab", "Db", "Gb", "Cb"];
const MINOR_KEYS = ["A", "E", "B", "F#", "C#", "G#", "D#", "A#", "D", "G", "C", "F", "Bb", "Eb", "Ab"];
const KEYS = [...MAJOR_KEYS.map((key) => `${key} major`), ...MINOR_KEYS.map((key) => `${key} minor`)];
const TUNINGS_HZ = [392, 415, 430, 432, 435, 438, 440, 442, 444, 446, 466];
const TEXTURES = { melody: "One line", chords: "Chords" };
const SWITCHES = ["tab", "chord_symbols", "lead_sheet", "triplets"];
const HIGHEST_CAPO = 12;
const USUAL_SENSITIVITY = 0.5;
const SENSITIVITY_STEP = 0.125;

// The first choice leaves the decision to Scorify, and says what that gives.
function fill(select, values, chosen, decided, text = (value) => String(value), how = "found") {
  const automatic = chosen === undefined ? `${text(decided)} (${how})` : "Let Scorify find it";
  const listed = new Set(chosen === undefined ? values : [...values, chosen]);
  showChoices(select, [["auto", automatic], ...[...listed].map((value) => [value, text(value)])]);
  select.value = chosen ?? "auto";
}

// A value that the command line stored may not be in the list.
export function choose(select, value) {
  if (![...select.options].some((option) => option.value === String(value))) select.add(new Option(value));
  select.value = value;
}

export function showText(field, text) {
  if (document.activeElement !== field) field.value = text;
}

export const decisions = {
  piece: 0, // The bars, the key and the piece's title are those of this piece.

  show(view) {
    const { settings, decided } = view;
    this.showPiece(view);
    fill(byId("parts"), [1, 2, 3, 4], settings.parts, decided.parts);
    fill(byId("texture"), Object.keys(TEXTURES), settings.texture, decided.texture, (name) => TEXTURES[name]);
    fill(byId("tuning"), TUNINGS_HZ, settings.tuning, Math.round(view.tuningHz), (hz) => `A = ${hz} Hz`);
    this.showInstruments(view);
    for (const name of SWITCHES) byId(name).checked = Boolean(settings[name]);
    byId("chord_symbols").checked ||= byId("lead_sheet").checked;
    byId("chord_symbols").disabled = byId("lead_sheet").checked; // A lead sheet always has them.
    for (const name of ["capo", "shortest", "note_names"]) choose(byId(name), settings[name] ?? "auto");
    choose(byId("strings"), settings.strings ?? "auto");
    for (const field of document.querySelectorAll(".for-tab")) field.toggleAttribute("hidden", !settings.tab);
    for (const field of document.querySelectorAll(".heard")) field.toggleAttribute("hidden", !view.wasHeard);
    byId("talk-field").hidden = !view.hasTalk;
    byId("talk").value = settings.instrument?.includes("voice") ? "sung" : "spoken";
    showText(byId("title"), view.title);
    byId("fewer").disabled = settings.sensitivity === 0;
    byId("more").disabled = settings.sensitivity === 1;
    this.showLimits(settings);
    byId("forget-edits").hidden = !view.hasEdits;
    byId("undo").disabled = !view.canUndo;
    byId("redo").disabled = !view.canRedo;
  },

  showPiece({ pieces }) {
    this.piece = Math.min(this.piece, pieces.length - 1);
    const { stated, decided, hasOwnBars } = pieces[this.piece];
    const name = (piece, index) => `${piece.stated.title ?? `Piece ${index + 1}`}, from ${minutes(piece.startS)}`;
    showChoices(byId("which-piece"), pieces.map((piece, index) => [index, name(piece, index)]));
    byId("which-piece").value = this.piece;
    for (const field of document.querySelectorAll(".for-pieces")) field.toggleAttribute("hidden", pieces.length < 2);
    fill(byId("time"), METRES, stated.time, decided.time);
    fill(byId("key"), KEYS, stated.key, decided.key, withSigns);
    fill(byId("swing"), [false, true], stated.swing, decided.swing, (swung) => (swung ? "Swung" : "Straight"));
    showText(byId("tempo"), stated.tempo ?? "");
    byId("tempo").placeholder = `${decided.tempo} (found)`;
    showText(byId("piece-title"), stated.title ?? "");
    byId("forget-bars").disabled = !hasOwnBars;
    byId("join-pieces").textContent = `Join it to the piece ${this.piece ? "before" : "after"}`;
  },

  // What is left out of the take, each with a button that takes it back.
  showLimits({ start, end, lowest, highest, pieces }) {
    byId("restore-start").hidden = !start;
    byId("restore-start").textContent = `Bring back the start, before ${minutes(start ?? 0)}`;
    byId("restore-end").hidden = end === undefined;
    byId("restore-end").textContent = `Bring back the end, after ${minutes(end ?? 0)}`;
    byId("restore-range").hidden = lowest === undefined && highest === undefined;
    byId("find-pieces").hidden = pieces === undefined;
  },

  showInstruments({ settings, decided, instruments }) {
    const capital = (name) => (name ? name[0].toUpperCase() + name.slice(1) : "Not known");
    const box = byId("instruments");
    const count = decided.instruments.length;
    if (box.children.length !== count) {
      const label = (_, n) => make("label", {}, count > 1 ? `Player ${n + 1}` : "Instrument", make("select", {}));
      box.replaceChildren(...decided.instruments.map(label));
    }
    box.querySelectorAll("select").forEach((select, n) => {
      const named = settings.instrument?.[n];
      // A tablature may make a guitar of a part in which none was found.
      const how = settings.tab && decided.instruments[n] === "guitar" ? "for tablature" : "found";
      fill(select, instruments, named === "auto" ? undefined : named, decided.instruments[n], capital, how);
    });
  },

  followSelection() {
    const piece = selection.focus?.piece ?? this.piece;
    if (piece === this.piece) return;
    this.piece = piece;
    this.showPiece(page.view);
  },

  changePiece(request) {
    return server.change({ piece: this.piece, ...request });
  },

  changeSensitivity(direction) {
    server.change(() => {
      const wanted = (page.view.settings.sensitivity ?? USUAL_SENSITIVITY) + direction * SENSITIVITY_STEP;
      return { action: "settings", values: { sensitivity: Math.min(1, Math.max(0, wanted)) } };
    });
  },

  // Naming a voice says that it sings. The other players keep their names.
  changeTalk(isSung) {
    const { settings, decided } = page.view;
    const names = (settings.instrument ?? []).map((name) => (name === "voice" ? "auto" : name));
    const singer = decided.instruments.indexOf("voice");
    if (isSung && singer < 0) names.unshift("voice");
    else if (isSung) names[singer] = "voice";
    this.nameInstruments(Array.from(names, (name) => name ?? "auto"));
  },

  nameInstruments(names) {
    server.set({ instrument: names.slice(0, 1 + names.findLastIndex((name) => name !== "auto")) });
  },

  listenToPieces() {
    for (const name of ["time", "key", "swing", "tempo"]) {
      byId(name).onchange = () => this.changePiece({ action: "state", values: { [name]: byId(name).value || "auto" } });
    }
    byId("piece-title").onchange = () => this.changePiece({ action: "state", values: { title: byId("piece-title").value } });
    byId("halve").onclick = () => this.changePiece({ action: "scale values", doubles: false });
    byId("double").onclick = () => this.changePiece({ action: "scale values", doubles: true });
    byId("forget-bars").onclick = () => this.changePiece({ action: "forget bars" });
    byId("join-pieces").onclick = () => this.changePiece({ action: "join pieces", piece: this.piece || 1 });
    byId("which-piece").onchange = () => {
      const piece = Number(byId("which-piece").value);
      page.goTo(selection.written.find((note) => note.piece === piece));
    };
    page.onSelect.push(() => this.followSelection());
  },

  listen() {
    for (let fret = 0; fret <= HIGHEST_CAPO; fret++) byId("capo").add(new Option(fret ? `Fret ${fret}` : "None", fret ? String(fret) : "auto"));
    for (const name of ["parts", "texture", "tuning", "shortest", "title", "capo", "strings", "note_names"]) {
      byId(name).onchange = () => server.set({ [name]: byId(name).value });
    }
    for (const name of SWITCHES) byId(name).onchange = () => server.set({ [name]: byId(name).checked });
    byId("instruments").onchange = () => this.nameInstruments([...byId("instruments").querySelectorAll("select")].map((own) => own.value));
    byId("talk").onchange = () => this.changeTalk(byId("talk").value === "sung");
    for (const name of ["title", "piece-title", "tempo"]) byId(name).onkeydown = (event) => event.key !== "Enter" || event.target.blur();
    byId("fewer").onclick = () => this.changeSensitivity(-1);
    byId("more").onclick = () => this.changeSensitivity(1);
    byId("restore-start").onclick = () => server.set({ start: "auto" });
    byId("restore-end").onclick = () => server.set({ end: "auto" });
    byId("restore-range").onclick = () => server.set({ lowest: "auto", highest: "auto" });
    byId("find-pieces").onclick = () => server.set({ pieces: "auto" });
    byId("forget-edits").onclick = () => server.change({ action: "forget edits" });
    for (const [action, names] of Object.entries({ undo: ["ctrl+z"], redo: ["ctrl+y", "ctrl+shift+z"] })) {
      byId(action).onclick = () => server.change({ action });
      keys.bind(names, byId(action).onclick);
    }
    byId("heading").hidden = true;
    listenToHeadings(byId("decide"), () => byId("decide").dispatchEvent(new Event("toggle")));
    this.listenToPieces();
    server.onView.push((view) => this.show(view));
  },
};
