// Talking to the server: requests, changes one after another, and what to tell the user.
import { byId, make, offerFile } from "./helpers.js";
import { page } from "./page.js";
import { player } from "./player.js";
import { score } from "./score.js";
import { selection } from "./selection.js";

export const server = {
  FORBIDDEN: 403,
  MOST_TRIED_OUT: 8,
  takeId: undefined,
  queue: Promise.resolve(),
  waiting: 0,
  changes: 0, // It counts them, so that only the last waits for the bars that are out of sight.
  onView: [],

  async fetch(url, options) {
    const response = await fetch(url, options).catch((error) => {
      if (error.name === "AbortError") throw error;
      throw new Error("Scorify has stopped, so this tab can save nothing. Run `scorify serve`, and go on in the page that it opens.");
    });
    if (response.ok) return response;
    if (response.status === this.FORBIDDEN) {
      throw new Error("Scorify was started again, so this tab can save nothing. Go on in the page that `scorify serve` opened last.");
    }
    const isJson = response.headers.get("Content-Type") === "application/json";
    throw new Error(isJson ? (await response.json()).error : await response.text());
  },

  async ask(url, options) {
    return (await this.fetch(url, options)).json();
  },

  tell: (...sentences) => page.tell(...sentences),

  // Runs `work` after all earlier work, unless the user has left the take by then.
  inTurn(work) {
    const takeId = this.takeId;
    this.setWaiting(1);
    this.queue = this.queue
      .then(() => takeId === this.takeId && work(takeId))
      .catch((error) => {
        this.tell(error.message);
        for (const show of page.view ? this.onView : []) show(page.view); // So the controls show what still holds.
      })
      .finally(() => this.setWaiting(-1));
    return this.queue;
  },

  setWaiting(change) {
    this.waiting += change;
    byId("busy").hidden = !this.waiting;
    if (change > 0) this.tell();
  },

  refresh() {
    return this.inTurn(async (takeId) => this.show(takeId, await this.ask(`takes/${takeId}/view?layout=${page.layout}`)));
  },

  // Another tab or another Scorify may have changed the take while the user was away.
  async catchUp() {
    const { view } = page;
    if (!view || this.waiting) return;
    const status = await this.ask(`takes/${this.takeId}`).catch((error) => this.tell(error.message));
    if (status && view === page.view && status.revision !== view.revision) this.refresh();
  },

  // `request` may be a function, which is called in the change's turn, and may give nothing.
  // `onAnswer` gets the new view just before it is shown.
  change(request, onAnswer = (_view) => {}) {
    this.changes++;
    const done = this.inTurn(async (takeId) => {
      const body = JSON.stringify(typeof request === "function" ? request() : request);
      if (body) {
        const view = await this.askForChange(takeId, body);
        onAnswer(view);
        this.show(takeId, view);
      }
    });
    // This has a turn of its own, so that it also follows a change that was refused.
    const number = this.changes;
    this.inTurn((takeId) => number === this.changes && this.showRest(takeId, page.view));
    return done;
  },

  // The server sends only the checksum of a stretch of bars that the page has already.
  async askForChange(takeId, body) {
    const { layout, view: shown } = page;
    const known = new Map(shown.checksums[layout]?.map((checksum, index) => [checksum, shown.scores[layout][index]]));
    const query = `layout=${layout}&sight=${score.inSight()}&known=${[...known.keys()].join()}`;
    const view = await this.ask(`takes/${takeId}/changes?${query}`, { method: "POST", body });
    view.scores[layout] = view.checksums[layout].map((checksum, index) => view.scores[layout][index] ?? known.get(checksum) ?? null);
    return view;
  },

  // A change to the notes that are selected now, whatever is selected when its turn comes.
  changeNotes(request, { sounds = false } = {}) {
    const chosen = selection.now;
    let hasAnswer = false;
    const describe = () => {
      const details = typeof request === "function" ? request() : request;
      return details && (chosen.ids.length || details.action === "draw") ? { ...details, notes: chosen.ids } : undefined;
    };
    const onAnswer = ({ selects }) => {
      chosen.ids = selects ?? chosen.ids;
      hasAnswer = true;
    };
    return this.change(describe, onAnswer).then(() => {
      const notes = chosen.ids.map((id) => selection.byId.get(id)).filter(Boolean);
      if (sounds && hasAnswer && notes.length <= this.MOST_TRIED_OUT) player.tryOut(notes);
    });
  },

  // The bars in sight come first, and the others follow.
  async showRest(takeId, view) {
    const [layout] = Object.keys(view.scores);
    if (!view.scores[layout].includes(null)) return;
    const whole = await this.ask(`takes/${takeId}/view?layout=${layout}`);
    if (view !== page.view) return;
    // The change may have been undone, because its later bars could not be engraved.
    if (whole.revision !== view.revision || !whole.scores[layout].length) return this.show(takeId, whole);
    view.scores = whole.scores;
    view.checksums = whole.checksums;
    page.showScore();
  },

  set(values) {
    return this.change({ action: "settings", values });
  },

  show(takeId, view) {
    if (takeId !== this.takeId) return;
    const told = page.view?.warnings ?? [];
    page.show(view);
    for (const show of this.onView) show(view);
    byId("warning-list").replaceChildren(...view.warnings.map((warning) => make("li", {}, warning)));
    byId("warnings").hidden = !view.warnings.length;
    const news = [...view.warnings.filter((warning) => !told.includes(warning)), ...(view.remarks ?? [])];
    if (news.length) this.tell(...news);
  },

  // A failure must show as a sentence, and several pages come as one archive.
  download(link) {
    return this.inTurn(async () => {
      const blob = await (await this.fetch(link.href)).blob();
      offerFile(blob, link.download + (blob.type === "application/zip" ? ".zip" : ""));
    });
  },

  listen() {
    byId("downloads").onclick = (event) => {
      event.preventDefault();
      if (event.target.matches("a")) this.download(event.target);
    };
    addEventListener("focus", () => this.catchUp());
    page.narrow.onchange = () => page.view && this.refresh();
  },
};
