// The start page: bring files, record, and follow a take until its score is there.
// The address after "#" names the take that is open, or says that the microphone is on.
import { arrivals } from "./arrivals.js";
import { byId, onFirstClick } from "./helpers.js";
import { keeping } from "./keeping.js";
import { microphone } from "./microphone.js";
import { page } from "./page.js";
import { server } from "./server.js";
import { takes } from "./takes.js";
import { tapping } from "./tapping.js";

export const start = {
  POLL_MS: 200,
  RECORD: "record",
  card: undefined,
  recording: undefined, // Aborting this ends the recording. The reason says whether to listen to it.
  visit: 0, // It counts the changes of address, so that slow work can tell that the user has left.

  showCard(name) {
    this.card = name;
    byId("start").hidden = false;
    byId("piece").hidden = true;
    for (const card of ["drop", "recording", "working"]) byId(card).hidden = card !== name;
    this.showLists();
    document.title = "Scorify";
  },

  showLists() {
    byId("unsent").hidden = !byId("arrivals").children.length;
    byId("earlier").hidden = this.card !== "drop" || !byId("takes").children.length;
  },

  showProgress(name, stage, share) {
    this.showCard("working");
    byId("working-name").textContent = name;
    byId("stage").textContent = `${stage}…`;
    if (share) byId("progress").value = share;
    else byId("progress").removeAttribute("value");
  },

  // Unlike a link, this shows the new place at once, and Back does not return to the old one.
  replacePlace(place) {
    history.replaceState(null, "", `#${place}`);
    return this.route();
  },

  async route() {
    const place = location.hash.slice(1);
    const visit = ++this.visit;
    if (place === this.RECORD && !this.recording) return this.replacePlace(""); // Only the button turns it on.
    server.takeId = place && place !== this.RECORD ? place : undefined;
    tapping.end();
    page.close();
    if (place === this.RECORD) return this.showCard("recording");
    this.recording?.abort({ listens: false });
    if (!server.takeId) {
      byId("takes").replaceChildren(); // So they are put in order again.
      this.showCard("drop");
      return takes.update();
    }
    try {
      await this.open(server.takeId, visit);
    } catch (error) {
      if (visit !== this.visit) return;
      server.tell(error.message);
      this.replacePlace("");
    }
  },

  async open(takeId, visit) {
    while (visit === this.visit) {
      const status = await server.ask(`takes/${takeId}`);
      if (visit !== this.visit) return;
      if (status.failure) throw new Error(status.failure);
      byId("cancel").onclick = onFirstClick(() => this.cancel(takeId, status));
      this.showProgress(status.name, status.isReady ? "Engraving" : status.stage, status.isReady ? 0 : status.share);
      if (status.isReady) return this.showPiece(takeId, visit);
      await new Promise((resolve) => setTimeout(resolve, this.POLL_MS));
    }
  },

  cancel(takeId, { name, isNew, isReady }) {
    this.replacePlace("");
    if (isNew && !isReady) takes.cancel(takeId, name);
    else server.tell(`“${name}” was not opened. It stays in your takes.`);
  },

  async showPiece(takeId, visit) {
    const view = await server.ask(`takes/${takeId}/view?layout=${page.layout}`);
    if (visit !== this.visit) return;
    byId("start").hidden = true;
    server.show(takeId, view);
    scrollTo(0, 0);
  },

  // A file that comes alone is opened, unless the user has turned to something else by then.
  async bring(brought) {
    server.tell();
    if (server.takeId) {
      history.pushState(null, "", "#");
      this.route();
    }
    const { visit } = this;
    const isBusy = () => arrivals.all.some((arrival) => arrival.sending);
    const comesAlone = brought.length === 1 && !isBusy();
    const [id] = await Promise.all(brought.map((arrival) => arrivals.send(arrival)));
    if (id && comesAlone && !isBusy() && !this.recording && visit === this.visit) location.hash = id;
  },

  bringFiles(files) {
    if (files.length) this.bring(files.map((file) => ({ key: crypto.randomUUID(), file })));
  },

  onDrop({ items }) {
    const dropped = [...items].filter((item) => item.kind === "file");
    const isFolder = (item) => item.webkitGetAsEntry()?.isDirectory;
    const folders = dropped.filter(isFolder).map((item) => item.webkitGetAsEntry().name);
    this.bringFiles(dropped.filter((item) => !isFolder(item)).map((item) => item.getAsFile()));
    if (folders.length) server.tell(...folders.map((name) => `“${name}” is a folder; open it, and drop the files that are in it.`));
  },

  // However a recording ends, its sound is kept. Only the user's Stop asks for its score.
  async record() {
    if (this.recording) return;
    this.recording = new AbortController();
    const { signal } = this.recording;
    server.tell();
    history.pushState(null, "", `#${this.RECORD}`);
    this.route();
    const recorded = await microphone.record(signal).catch((error) => error);
    this.recording = undefined;
    if (location.hash === `#${this.RECORD}`) this.replacePlace("");
    if (recorded instanceof Error) return server.tell(recorded.message);
    if (!recorded) return server.tell("The microphone is off. Nothing had been recorded yet.");
    const arrival = { ...recorded, isOnlyCopy: true };
    if (signal.reason?.listens) return this.bring([arrival]);
    const why = signal.aborted ? "The microphone is off." : "The microphone stopped by itself.";
    server.tell(why);
    if (await arrivals.send(arrival, false)) server.tell(`${why} What you recorded is in your takes, without a score.`);
  },

  async recover() {
    for (const recorded of await keeping.leftBehind()) {
      const id = await arrivals.send({ ...recorded, isOnlyCopy: true });
      if (id) server.tell(`“${recorded.file.name}” was still in this browser. It is now in your takes.`);
    }
  },

  listen() {
    byId("choose").onclick = onFirstClick(() => byId("file").click());
    byId("record").onclick = onFirstClick(() => this.record());
    byId("stop").onclick = onFirstClick(() => this.recording?.abort({ listens: true }));
    byId("cancel-recording").onclick = onFirstClick(() => this.replacePlace(""));
    byId("file").onchange = () => {
      this.bringFiles([...byId("file").files]);
      byId("file").value = "";
    };
    document.ondragover = (event) => {
      event.preventDefault();
      document.body.classList.add("dragging");
    };
    document.ondragleave = () => document.body.classList.remove("dragging");
    document.ondrop = (event) => {
      event.preventDefault();
      document.body.classList.remove("dragging");
      this.onDrop(event.dataTransfer);
    };
    window.onbeforeunload = (event) => {
      const isUnsaved = (arrival) => arrival.sending || arrival.isOnlyCopy;
      if (this.recording || server.waiting || arrivals.all.some(isUnsaved)) event.preventDefault();
    };
    // A browser may keep a page alive after the user has left it.
    window.onpagehide = () => this.recording?.abort({ listens: false });
    window.onhashchange = () => this.route();
    takes.onShown = arrivals.onShown = () => this.showLists();
    arrivals.onRetry = (arrival) => this.bring([arrival]);
  },
};
