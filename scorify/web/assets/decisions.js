// The decisions at the top of the page, and the other readings.
"use strict";

const decisions = {
  METRES: ["2/4", "3/4", "4/4", "5/4", "2/2", "3/2", "6/4", "3/8", "5/8", "6/8", "7/8", "9/8", "12/8"],
  MAJOR_KEYS: ["C", "G", "D", "A", "E", "B", "F#", "C#", "F", "Bb", "Eb", "Ab", "Db", "Gb", "Cb"],
  MINOR_KEYS: ["A", "E", "B", "F#", "C#", "G#", "D#", "A#", "D", "G", "C", "F", "Bb", "Eb", "Ab"],
  SWITCHES: ["tab", "chord_symbols", "lead_sheet"],
  HIGHEST_CAPO: 12,
  USUAL_SENSITIVITY: 0.5,
  SENSITIVITY_STEP: 0.125,

  show(view) {
    const { settings, decided } = view;
    const keys = [...this.MAJOR_KEYS.map((key) => `${key} major`), ...this.MINOR_KEYS.map((key) => `${key} minor`)];
    const withSigns = (key) => key.replace(/^(.)b/, "$1♭").replace("#", "♯");
    this.fill(byId("time"), this.METRES, settings.time, decided.time);
    this.fill(byId("key"), keys, settings.key, decided.key, withSigns);
    this.fill(byId("swing"), [false, true], settings.swing, decided.swing, (swung) => (swung ? "Swung" : "Straight"));
    this.fill(byId("parts"), [1, 2, 3, 4], settings.parts, decided.parts);
    this.showInstruments(view);
    for (const name of this.SWITCHES) byId(name).checked = Boolean(settings[name]);
    byId("capo-field").hidden = !settings.tab;
    byId("capo").value = settings.capo ?? 0;
    for (const row of document.querySelectorAll(".heard")) row.hidden = !view.wasHeard;
    if (document.activeElement !== byId("title")) byId("title").value = view.title;
    byId("fewer").disabled = settings.sensitivity === 0;
    byId("more").disabled = settings.sensitivity === 1;
    byId("forget-bars").disabled = !view.hasOwnBars;
    byId("undo").disabled = !view.canUndo;
    byId("redo").disabled = !view.canRedo;
    byId("readings").hidden = true;
  },

  // The first choice leaves the decision to Scorify, and says what that gives.
  fill(select, values, chosen, decided, text = String, how = "found") {
    const automatic = new Option(chosen === undefined ? `${text(decided)} (${how})` : "Let Scorify find it", "auto");
    const listed = new Set(chosen === undefined ? values : [...values, chosen]);
    select.replaceChildren(automatic, ...[...listed].map((value) => new Option(text(value), value)));
    select.value = chosen ?? "auto";
  },

  showInstruments({ settings, decided, instruments }) {
    const capital = (name) => (name ? name[0].toUpperCase() + name.slice(1) : "Not known");
    const box = byId("instruments");
    if (box.children.length !== decided.parts) {
      const label = (_, n) => make("label", {}, decided.parts > 1 ? `Player ${n + 1}` : "Instrument", make("select", {}));
      box.replaceChildren(...decided.instruments.map(label));
    }
    box.querySelectorAll("select").forEach((select, n) => {
      const named = settings.instrument?.[n];
      // A tablature may make a guitar of a part in which none was found.
      const how = settings.tab && decided.instruments[n] === "guitar" ? "for tablature" : "found";
      this.fill(select, instruments, named === "auto" ? undefined : named, decided.instruments[n], capital, how);
    });
  },

  changeSensitivity(direction) {
    server.change(() => {
      const wanted = (page.view.settings.sensitivity ?? this.USUAL_SENSITIVITY) + direction * this.SENSITIVITY_STEP;
      return { action: "settings", values: { sensitivity: Math.min(1, Math.max(0, wanted)) } };
    });
  },

  toggleReadings() {
    if (!byId("readings").hidden) {
      byId("readings").hidden = true;
      return this.useGrid(page.view.grid);
    }
    server.inTurn(async (takeId) => {
      const readings = await server.ask(`takes/${takeId}/readings`);
      const rows = [{ text: "As it is now", grid: page.view.grid }, ...readings].map((own) => this.readingRow(own));
      byId("reading-list").replaceChildren(...(readings.length ? rows : []));
      byId("readings-hint").textContent = readings.length
        ? "Listen to each. In the right one, the high click falls where you feel the strong beat."
        : "Scorify finds no other likely bars. Tap the bars instead.";
      byId("readings").hidden = false;
      byId("readings").scrollIntoView({ block: "nearest" });
    });
  },

  readingRow({ text, grid, time, tapsS }) {
    const listen = button("Listen", () => {
      for (const other of byId("reading-list").querySelectorAll("[aria-pressed]")) other.setAttribute("aria-pressed", other === listen);
      this.useGrid(grid);
      player.setMetronome(true);
      player.jump(page.view.notes[0].onS - 0.3);
      player.play();
    });
    listen.setAttribute("aria-pressed", false);
    const use = button("Use this", () => server.change(() => ({ action: "choose reading", time, tapsS })));
    return make("li", { className: "row" }, make("span", {}, text), listen, ...(time ? [use] : []));
  },

  useGrid(grid) {
    player.grid = grid;
    roll.showGrid(grid);
  },

  listen() {
    const asks = (request) => () => server.change(() => request);
    for (let fret = 0; fret <= this.HIGHEST_CAPO; fret++) byId("capo").add(new Option(fret ? `Fret ${fret}` : "None", fret));
    for (const name of ["time", "key", "swing", "parts", "title", "capo"]) byId(name).onchange = () => server.set({ [name]: byId(name).value });
    for (const name of this.SWITCHES) byId(name).onchange = () => server.set({ [name]: byId(name).checked });
    byId("instruments").onchange = () => server.set({ instrument: [...byId("instruments").querySelectorAll("select")].map((own) => own.value) });
    byId("title").addEventListener("keydown", (event) => event.key === "Enter" && event.target.blur());
    byId("fewer").onclick = () => this.changeSensitivity(-1);
    byId("more").onclick = () => this.changeSensitivity(1);
    byId("halve").onclick = asks({ action: "scale values", doubles: false });
    byId("double").onclick = asks({ action: "scale values", doubles: true });
    byId("forget-bars").onclick = asks({ action: "forget bars" });
    byId("show-readings").onclick = () => this.toggleReadings();
    byId("undo").onclick = asks({ action: "undo" });
    byId("redo").onclick = page.keys["ctrl+y"] = asks({ action: "redo" });
    page.keys["ctrl+z"] = (event) => byId(event.shiftKey ? "redo" : "undo").onclick();
    byId("heading").hidden = true;
    byId("decide").open = !page.narrow.matches;
    server.onView = (view) => this.show(view);
  },
};

decisions.listen();
