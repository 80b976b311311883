// Files and recordings that the server does not have yet. They are sent one at a time.
// An arrival has a `file` and a `key`. A recording `isOnlyCopy`, and leaves this list only when the
// server has it or the user deletes it.
import { byId, offerFile } from "./helpers.js";
import { keeping } from "./keeping.js";
import { rows } from "./rows.js";
import { server } from "./server.js";
import { takes } from "./takes.js";

export const arrivals = {
  ID_BYTES: 8,
  all: [],
  queue: Promise.resolve(undefined),
  onShown: () => {},
  onRetry: (_arrival) => {},

  // `listens` asks for its score at once. Gives the take's id, or undefined if it was not sent.
  send(arrival, listens = true) {
    if (!this.all.includes(arrival)) this.all.push(arrival);
    arrival.sending = new AbortController();
    const { signal } = arrival.sending;
    arrival.text = "Waiting…";
    this.show();
    this.queue = this.queue.then(() => (signal.aborted ? undefined : this.deliver(arrival, listens, signal)));
    return this.queue;
  },

  async deliver(arrival, listens, signal) {
    arrival.text = "Copying…";
    this.show();
    let id;
    try {
      id = await this.upload(arrival, signal);
    } catch (error) {
      if (!signal.aborted) this.fail(arrival, error.message);
      return undefined;
    }
    // The user may have cancelled just as the last byte went.
    if (listens && !signal.aborted) await takes.listenTo(id).catch((error) => server.tell(error.message));
    await takes.update();
    await this.drop(arrival);
    if (!signal.aborted) return id;
    server.tell(`“${arrival.file.name}” was copied already. It is in your takes.`);
    if (listens) await server.ask(`takes/${id}/listening`, { method: "DELETE" }).catch(() => {});
    return undefined;
  },

  async upload({ file, isOnlyCopy }, signal) {
    if (file.size > takes.largestBytes) throw new Error(`It is larger than ${byId("largest").textContent}; use a part of it.`);
    // A file that cannot be read would fail in the same way as a server that has stopped.
    await file.slice(0, 1).arrayBuffer().catch(() => {
      throw new Error("The browser cannot read it; check that it is a file, and is still there.");
    });
    const query = new URLSearchParams({ name: file.name });
    if (isOnlyCopy) query.set("id", await this.idOf(file));
    return (await server.ask(`takes?${query}`, { method: "POST", body: file, signal })).id;
  },

  // Two tabs may both send a recording, and its content tells the server that they are one.
  async idOf(file) {
    const digest = await crypto.subtle.digest("SHA-256", await file.arrayBuffer());
    const bytes = new Uint8Array(digest, 0, this.ID_BYTES);
    return [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  },

  fail(arrival, reason) {
    const where = arrival.isKept ? "This browser keeps the recording." : "Only this tab has the recording.";
    arrival.sending = undefined;
    arrival.text = arrival.isOnlyCopy ? `${reason} ${where} Download it to be safe.` : reason;
    this.show();
    if (byId("start").hidden) server.tell(`“${arrival.file.name}” is not saved. ${arrival.text}`);
  },

  cancel(arrival) {
    arrival.sending.abort();
    server.tell(`Stopped copying “${arrival.file.name}”. ${arrival.isOnlyCopy ? "It is not saved yet." : "Your own file is as it was."}`);
    if (arrival.isOnlyCopy) this.fail(arrival, "You cancelled the copying.");
    else this.drop(arrival);
  },

  async drop(arrival) {
    if (arrival.isOnlyCopy) await keeping.remove(arrival.key);
    this.all = this.all.filter((other) => other !== arrival);
    this.show();
  },

  show() {
    rows.show(byId("arrivals"), this.all.map((arrival) => this.item(arrival)).reverse());
    this.onShown();
  },

  item(arrival) {
    const { key, file, text, sending } = arrival;
    return { id: key, title: file.name, text, failed: !sending, actions: this.actions(arrival) };
  },

  actions(arrival) {
    const { file } = arrival;
    const Download = () => offerFile(file, file.name);
    const Cancel = () => this.cancel(arrival);
    const Retry = () => this.onRetry(arrival);
    const Delete = () => confirm(`Delete “${file.name}”? Scorify has no other copy of it.`) && this.drop(arrival);
    if (arrival.sending) return arrival.isOnlyCopy ? { Download, Cancel } : { Cancel };
    return arrival.isOnlyCopy ? { Retry, Download, Delete } : { Retry, Cancel: () => this.dismiss(arrival) };
  },

  dismiss(arrival) {
    server.tell(`“${arrival.file.name}” was not copied. Your own file is as it was.`);
    this.drop(arrival);
  },
};
