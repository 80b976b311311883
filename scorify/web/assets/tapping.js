// Tapping on the first beat of a few bars while the recording plays.
import { audio, mediaClock } from "./clock.js";
import { byId, isPressed } from "./helpers.js";
import { keys } from "./keys.js";
import { page } from "./page.js";
import { player } from "./player.js";
import { selection } from "./selection.js";
import { server } from "./server.js";

export const tapping = {
  ENOUGH: 3,
  FLASH_MS: 90,
  DOUBLE_PRESS_S: 0.35,
  timesS: [],
  hadMetronome: false,

  get isOn() {
    return !byId("tapping").hidden;
  },

  begin() {
    this.timesS = [];
    if (!this.isOn) this.hadMetronome = isPressed("metronome");
    byId("tapping").hidden = false;
    keys.release();
    selection.choose([]);
    player.setMetronome(false); // It would count the wrong bars.
    player.setLoop({});
    player.play();
    this.explain();
  },

  explain() {
    const count = this.timesS.length;
    const how = page.narrow.matches ? "Tap" : "Press Space, or tap,";
    byId("tap-hint").textContent = count
      ? `${count} ${count > 1 ? "bars" : "bar"} tapped. ${count < this.ENOUGH ? "Tap the next bar too." : "That is enough, but more are welcome."}`
      : `${how} on the strong beat that begins each bar. Three bars in a row are enough.`;
    byId("tap-done").disabled = !count;
  },

  tap() {
    if (audio.paused) return player.play();
    const nowS = mediaClock.nowS();
    if (Math.abs(nowS - this.timesS.at(-1)) < this.DOUBLE_PRESS_S) return;
    // After a jump back, the user is trying again.
    this.timesS = [...(this.timesS.at(-1) > nowS ? [] : this.timesS), nowS];
    byId("tap").classList.add("hit");
    setTimeout(() => byId("tap").classList.remove("hit"), this.FLASH_MS);
    this.explain();
  },

  end() {
    if (this.isOn && this.hadMetronome) player.setMetronome(true);
    byId("tapping").hidden = true;
  },

  finish() {
    const { timesS } = this;
    const { startS } = page.view;
    this.end();
    if (timesS.length) server.change({ action: "tap", timesS: timesS.map((timeS) => startS + timeS) });
  },

  listen() {
    const isOn = () => this.isOn;
    keys.bind("t", () => this.begin());
    keys.bind(["space", "t"], (event) => event.repeat || this.tap(), isOn);
    keys.bind("escape", () => this.end(), isOn);
    keys.bindEverywhere("enter", () => this.finish(), () => this.isOn && document.activeElement !== byId("tap-cancel"));
    byId("tap-along").onclick = () => this.begin();
    // A click comes when the finger lifts, which is too late. A key's click has no pointer.
    byId("tap").onpointerdown = () => this.tap();
    byId("tap").onclick = (event) => event.detail || this.tap();
    byId("tap-done").onclick = () => this.finish();
    byId("tap-cancel").onclick = () => this.end();
  },
};
