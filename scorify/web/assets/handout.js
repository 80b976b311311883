// The controls under Handout. Each chooses a view of the same notes.
import { choose, showText } from "./decisions.js";
import { byId, make, showChoices, withSigns } from "./helpers.js";
import { server } from "./server.js";

const CLEFS = { auto: "Automatic", treble: "Treble", treble8: "Treble, with an 8 below", alto: "Alto", tenor: "Tenor", bass: "Bass", bass8: "Bass, with an 8 below" };
const SWITCHES = ["repeats", "simple", "easy_piano"];
const LISTS = ["transpose", "staff_size", "bars_per_line"];

function moveText(semitones, key) {
  if (!semitones) return `No: ${withSigns(key)}, as played`;
  const way = semitones > 0 ? "up" : "down";
  return Math.abs(semitones) === 12 ? `An octave ${way}` : `To ${withSigns(key)}: ${Math.abs(semitones)} ${way}`;
}

export const handout = {
  show({ settings, paper, handout: { keys, capo, parts, clefs, only } }) {
    showChoices(byId("transpose"), keys.map(([semitones, key]) => [semitones || "auto", moveText(semitones, key)]));
    for (const name of LISTS) choose(byId(name), settings[name] ?? "auto");
    for (const name of SWITCHES) byId(name).checked = Boolean(settings[name]);
    byId("paper").value = paper;
    showText(byId("composer"), settings.composer ?? "");
    byId("capo-advice").textContent = capo ? `On a guitar, a capo at fret ${capo.fret} gives the open chords of ${withSigns(capo.shapes)}.` : "";
    showChoices(byId("only"), [["auto", "All"], ...parts.map((name, n) => [n + 1, `${name} alone`])]);
    byId("only").value = only ?? "auto";
    byId("only-field").hidden = parts.length < 2 && !only;
    // A choir names four players at once, so their own lists would not match the setting.
    byId("instruments").hidden = byId("choir").checked = Boolean(settings.instrument?.includes("choir"));
    this.showClefs(parts, clefs, only);
  },

  showClefs(parts, clefs, only) {
    const box = byId("clefs");
    const select = () => make("select", {}, ...Object.entries(CLEFS).map(([name, text]) => new Option(text, name)));
    if (box.children.length !== parts.length) box.replaceChildren(...parts.map(() => make("label", {}, make("span", {}), select())));
    [...box.children].forEach((label, n) => {
      label.firstChild.textContent = parts.length > 1 ? `${parts[n]} clef` : "Clef";
      label.lastChild.value = clefs[n];
      label.hidden = Boolean(only) && only !== n + 1;
    });
  },

  listen() {
    for (const name of [...LISTS, "paper", "composer"]) byId(name).onchange = () => server.set({ [name]: byId(name).value });
    for (const name of SWITCHES) byId(name).onchange = () => server.set({ [name]: byId(name).checked });
    byId("composer").onkeydown = (event) => event.key !== "Enter" || event.target.blur();
    const clefs = () => [...byId("clefs").querySelectorAll("select")].map((own) => own.value);
    byId("clefs").onchange = () => server.set({ clef: clefs() });
    byId("only").onchange = () => server.set({ only: byId("only").value, clef: clefs() });
    byId("choir").onchange = () => server.set({ parts: "auto", instrument: byId("choir").checked ? ["choir"] : [] });
    server.onView.push((view) => this.show(view));
  },
};
