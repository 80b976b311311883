// The start page: bring a file, follow its progress, and open or delete earlier takes.
// The address after "#" names the take that is open.
"use strict";

const start = {
  POLL_MS: 200,
  largestBytes: Infinity,

  showCard(name) {
    byId("start").hidden = false;
    byId("piece").hidden = true;
    for (const card of ["drop", "recording", "working"]) byId(card).hidden = card !== name;
    byId("earlier").hidden = name !== "drop" || !byId("takes").children.length;
    document.title = "Scorify";
  },

  showProgress(name, stage, share) {
    this.showCard("working");
    byId("working-name").textContent = name;
    byId("stage").textContent = `${stage}…`;
    if (share) byId("progress").value = share;
    else byId("progress").removeAttribute("value");
  },

  async route() {
    server.takeId = location.hash.slice(1) || undefined;
    player.unload();
    tapping.end();
    page.view = page.selected = undefined;
    try {
      await (server.takeId ? this.open(server.takeId) : this.list());
    } catch (error) {
      server.tell(error.message);
      if (server.takeId) location.replace("#");
      else this.showCard("drop");
    }
  },

  async list() {
    const { takes, largestBytes } = await server.ask("takes");
    this.largestBytes = largestBytes;
    byId("largest").textContent = `${largestBytes / 1e9} GB`;
    byId("takes").replaceChildren(...takes.map((take) => this.row(take)));
    if (!server.takeId) this.showCard("drop");
  },

  row(take) {
    const when = new Date(1000 * take.changed_s).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
    const remove = button("Delete", () => confirm(`Delete “${take.title}” and its recording from Scorify?`) && this.remove(take.id));
    const own = [make("span", { className: "quiet" }, when), remove];
    return make("li", {}, make("a", { href: `#${take.id}` }, take.title), ...(take.is_own ? own : []));
  },

  async remove(takeId) {
    server.takeId = undefined;
    await server.ask(`takes/${takeId}`, { method: "DELETE" }).catch((error) => server.tell(error.message));
    if (location.hash.slice(1)) location.replace("#");
    else this.route();
  },

  async open(takeId) {
    while (takeId === server.takeId) {
      const status = await server.ask(`takes/${takeId}`);
      if (takeId !== server.takeId) return;
      if (status.failure) throw new Error(status.failure);
      // Only a take that has no score yet goes when the user cancels.
      byId("cancel").onclick = () => (status.isNew && !status.isReady ? this.remove(takeId) : location.replace("#"));
      this.showProgress(status.name, status.isReady ? "Engraving" : status.stage, status.isReady ? 0 : status.share);
      if (status.isReady) return this.showPiece(takeId);
      await new Promise((resolve) => setTimeout(resolve, this.POLL_MS));
    }
  },

  async showPiece(takeId) {
    const view = await server.ask(`takes/${takeId}/view?layout=${page.layout}`);
    if (takeId !== server.takeId) return;
    byId("start").hidden = true;
    server.show(takeId, view);
    scrollTo(0, 0);
  },

  async bring(file) {
    if (!file) return this.route();
    if (file.size > this.largestBytes) return server.tell(`${file.name} is larger than ${byId("largest").textContent}; use a part of it.`);
    const upload = new AbortController();
    server.tell();
    audio.pause();
    this.showProgress(file.name, "Copying");
    byId("cancel").onclick = () => upload.abort();
    try {
      const { id } = await server.ask(`takes?name=${encodeURIComponent(file.name)}`, { method: "POST", body: file, signal: upload.signal });
      location.hash = id;
    } catch (error) {
      if (error.name !== "AbortError") server.tell(error.message);
      this.route();
    }
  },

  async record() {
    server.tell();
    this.showCard("recording");
    this.bring(await microphone.record().catch((error) => server.tell(error.message)));
  },

  listen() {
    byId("choose").onclick = () => byId("file").click();
    byId("record").onclick = () => this.record();
    byId("file").onchange = () => {
      this.bring(byId("file").files[0]);
      byId("file").value = "";
    };
    document.ondragover = (event) => {
      event.preventDefault();
      document.body.classList.add("dragging");
    };
    document.ondragleave = () => document.body.classList.remove("dragging");
    document.ondrop = (event) => {
      event.preventDefault();
      document.ondragleave();
      if (event.dataTransfer.files.length && byId("recording").hidden) this.bring(event.dataTransfer.files[0]);
    };
    // A recording that is still running, or a change on its way, has not been saved yet.
    onbeforeunload = (event) => void ((!byId("recording").hidden || server.waiting) && event.preventDefault());
    onhashchange = () => this.route();
  },
};

start.listen();
start.route();
