// The panel for a song's words: pasting them, and having them heard.
import { byId, showChoices } from "./helpers.js";
import { page } from "./page.js";
import { server } from "./server.js";

const POLL_MS = 500;
const NAMES = new Intl.DisplayNames(["en"], { type: "language" });

export const words = {
  shown: "", // The box keeps what the user has typed over this, until that is sent.

  show({ settings, words: own }) {
    const text = settings.lyrics || own.text;
    if (byId("lyrics").value === this.shown) byId("lyrics").value = text;
    this.shown = text;
    byId("remove-lyrics").hidden = !text && !settings.hear_lyrics;
    byId("hear_lyrics").checked = Boolean(settings.hear_lyrics);
    byId("hear_lyrics").disabled = !own.canHear && !settings.hear_lyrics;
    byId("hearing-needs").textContent = own.hearingNeeds;
    const found = own.heardLanguage && !settings.language ? `${NAMES.of(own.heardLanguage)} (found)` : "Let Scorify find it";
    const languages = own.languages.map((code) => [code, NAMES.of(code)]).sort(([, a], [, b]) => a.localeCompare(b));
    showChoices(byId("language"), [["auto", found], ...languages]);
    byId("language").value = settings.language ?? "auto";
  },

  // Words that wait in the box go with any other choice of this panel.
  async send(values) {
    const typed = byId("lyrics").value;
    const lyrics = typed === this.shown ? {} : { lyrics: typed };
    const timer = setInterval(() => this.showProgress(), POLL_MS);
    await server.change({ action: "settings", values: { ...lyrics, ...values } }, () => (this.shown = typed));
    clearInterval(timer);
    byId("busy").textContent = "Working…";
  },

  // A download or a hearing takes far longer than other changes.
  async showProgress() {
    const status = await server.ask(`takes/${server.takeId}`).catch(() => undefined);
    if (status && server.waiting) byId("busy").textContent = `${status.stage}… ${Math.round(100 * status.share)} %`;
  },

  listen() {
    byId("place-lyrics").onclick = () => {
      if (byId("lyrics").value.trim() || page.view.words.text) this.send({ lyrics: byId("lyrics").value });
      else server.tell("Paste the words into the box first.");
    };
    byId("remove-lyrics").onclick = () => this.send({ lyrics: "", hear_lyrics: false });
    byId("hear_lyrics").onchange = () => this.send({ hear_lyrics: byId("hear_lyrics").checked });
    byId("language").onchange = () => this.send({ language: byId("language").value });
    addEventListener("hashchange", () => (byId("lyrics").value = this.shown = ""));
    server.onView.push((view) => this.show(view));
  },
};
