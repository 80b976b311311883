// Talking to the server: requests, changes one after another, and what to tell the user.
"use strict";

const server = {
  FORBIDDEN: 403,
  takeId: undefined,
  queue: Promise.resolve(),
  waiting: 0,
  onView: () => {},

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

  tell(...sentences) {
    byId("notice-text").textContent = sentences.join("\n");
    byId("notice").hidden = !sentences.length;
  },

  // Runs `work` after all earlier work, unless the user has left the take by then.
  inTurn(work) {
    const takeId = this.takeId;
    this.setWaiting(1);
    this.queue = this.queue
      .then(() => takeId === this.takeId && work(takeId))
      .catch((error) => {
        this.tell(error.message);
        if (page.view) this.onView(page.view); // So the controls show what still holds.
      })
      .finally(() => this.setWaiting(-1));
    return this.queue;
  },

  setWaiting(change) {
    this.waiting += change;
    byId("busy").hidden = !this.waiting;
    document.body.classList.toggle("busy", this.waiting > 0);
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

  // `describe` is called when the change's turn comes. It gives the request, if there is still
  // one, and its `selects` is the note to select afterwards.
  change(describe) {
    return this.inTurn(async (takeId) => {
      const request = describe();
      if (!request) return;
      const selected = page.selected;
      const view = await this.ask(`takes/${takeId}/changes?layout=${page.layout}&sight=${score.inSight()}`, { method: "POST", body: JSON.stringify(request) });
      // The user may have selected another note in the meantime.
      this.show(takeId, view, page.selected === selected ? request.selects : undefined);
      await this.showRest(takeId, view);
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
    score.load(view, view.scores[layout]);
    page.select(page.selected);
    page.showTime(false);
  },

  set(values) {
    return this.change(() => ({ action: "settings", values }));
  },

  show(takeId, view, wanted) {
    if (takeId !== this.takeId) return;
    const { onS, midi, part } = wanted ?? page.selected ?? {};
    const told = page.view?.warnings ?? [];
    page.show(view);
    const alike = view.notes.filter((note) => note.midi === midi && Math.abs(note.onS - onS) < 0.06);
    page.select(alike.find((note) => note.part === part) ?? alike[0]);
    this.onView(view);
    this.tell(...view.warnings.filter((warning) => !told.includes(warning)));
  },

  // A failure must show as a sentence, and several pages come as one archive.
  download(link) {
    return this.inTurn(async () => {
      const blob = await (await this.fetch(link.href)).blob();
      offerFile(blob, link.download + (blob.type === "application/zip" ? ".zip" : ""));
    });
  },
};

byId("notice-close").onclick = () => server.tell();
byId("downloads").onclick = (event) => {
  event.preventDefault();
  if (event.target.matches("a")) server.download(event.target);
};
addEventListener("focus", () => server.catchUp());
page.narrow.onchange = () => page.view && server.refresh();
