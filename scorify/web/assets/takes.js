// The list of the takes that the server has, and what can be done with each.
import { byId, dateAndTime, offerFile } from "./helpers.js";
import { rows } from "./rows.js";
import { server } from "./server.js";

export const takes = {
  POLL_MS: 400,
  largestBytes: Infinity,
  onShown: () => {},
  latest: 0, // Answers may overtake each other, and only that to the latest request is shown.

  async refresh() {
    clearTimeout(this.timer);
    const number = ++this.latest;
    const answer = await server.ask("takes");
    if (number !== this.latest) return;
    this.largestBytes = answer.largestBytes;
    byId("largest").textContent = `${answer.largestBytes / 1e9} GB`;
    rows.show(byId("takes"), answer.takes.map((take) => this.item(take)));
    this.onShown();
    if (!server.takeId && answer.takes.some((take) => take.stage)) this.timer = setTimeout(() => this.update(), this.POLL_MS);
  },

  update() {
    return this.refresh().catch((error) => server.tell(error.message));
  },

  item(take) {
    const { id, title } = take;
    const removal = take.is_own ? { Delete: () => this.remove(take) } : {};
    if (take.stage && !take.has_project) {
      return { id, title, href: `#${id}`, text: `${take.stage}…`, actions: { Cancel: () => this.cancel(id, take.name) } };
    }
    if (take.failure || !take.has_project) {
      const actions = { Retry: () => this.retry(id), Download: () => this.download(take), ...removal };
      return { id, title, text: take.failure ?? "It has no score yet.", failed: take.failure, actions };
    }
    const text = take.is_own ? dateAndTime(new Date(1000 * take.changed_s)) : take.name;
    return { id, title, href: `#${id}`, text, actions: removal };
  },

  listenTo(id) {
    return server.ask(`takes/${id}/listening`, { method: "POST" });
  },

  // Does something to a take, and then shows the list as it is.
  async act(work) {
    server.tell();
    try {
      await work();
      await this.refresh();
    } catch (error) {
      server.tell(error.message);
    }
  },

  retry(id) {
    return this.act(async () => {
      await this.listenTo(id);
      location.hash = id;
    });
  },

  cancel(id, name) {
    return this.act(async () => {
      const { isReady } = await server.ask(`takes/${id}/listening`, { method: "DELETE" });
      server.tell(isReady ? `“${name}” was finished already. It is in your takes.` : `Stopped listening to “${name}”. It stays in your takes.`);
    });
  },

  download({ id, name }) {
    return this.act(async () => offerFile(await (await server.fetch(`takes/${id}/source`)).blob(), name));
  },

  remove({ id, title }) {
    if (!confirm(`Delete “${title}” and its recording from Scorify?`)) return undefined;
    return this.act(() => server.ask(`takes/${id}`, { method: "DELETE" }));
  },
};
