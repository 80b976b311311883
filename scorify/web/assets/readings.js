// Other bars: Scorify's other readings of a piece, each heard with its metronome before it is used.
import { decisions } from "./decisions.js";
import { button, byId, make } from "./helpers.js";
import { keys } from "./keys.js";
import { page } from "./page.js";
import { player } from "./player.js";
import { roll } from "./roll.js";
import { selection } from "./selection.js";
import { server } from "./server.js";

const LEAD_IN_S = 0.3;

export const readings = {
  get isOpen() {
    return !byId("readings").hidden;
  },

  // However the choices are closed, the metronome clicks the score's own bars again.
  close() {
    byId("readings").hidden = true;
    if (page.view) this.useGrid(page.view.grid);
  },

  open() {
    const { piece } = decisions;
    server.inTurn(async (takeId) => {
      const others = await server.ask(`takes/${takeId}/readings?piece=${piece}`);
      const rows = [{ text: "As it is now", grid: page.view.grid }, ...others].map((own) => this.row(own, piece));
      byId("reading-list").replaceChildren(...(others.length ? rows : []));
      byId("readings-hint").textContent = others.length
        ? "Listen to each. In the right one, the high click falls where you feel the strong beat."
        : "Scorify finds no other likely bars. Tap the bars instead.";
      byId("readings").hidden = byId("bars-panel").hidden;
      byId("readings").scrollIntoView({ block: "nearest" });
    });
  },

  row({ text, grid, time, linesS }, piece) {
    const listen = button("Listen", () => {
      for (const other of byId("reading-list").querySelectorAll("[aria-pressed]")) other.setAttribute("aria-pressed", other === listen);
      this.useGrid(grid);
      player.setMetronome(true);
      player.jump(selection.written.find((note) => note.piece === piece).onS - LEAD_IN_S);
      player.play();
    });
    listen.setAttribute("aria-pressed", false);
    const use = button("Use this", () => server.change({ action: "choose reading", piece, time, linesS }));
    return make("li", { className: "row" }, make("span", {}, text), listen, ...(time ? [use] : []));
  },

  useGrid(grid) {
    player.grid = grid;
    player.replan();
    roll.showGrid(grid);
  },

  listen() {
    byId("show-readings").onclick = () => (this.isOpen ? this.close() : this.open());
    byId("decide").addEventListener("toggle", () => this.close());
    byId("tap-along").addEventListener("click", () => this.close());
    keys.bind("escape", () => this.close(), () => this.isOpen);
    server.onView.push(() => this.close());
  },
};
