// Tapping on the first beat of a few bars while the recording plays.
"use strict";

const tapping = {
  ENOUGH: 3,
  FLASH_MS: 90,
  timesS: [],
  hadMetronome: false,

  get isOn() {
    return !byId("tapping").hidden;
  },

  begin() {
    this.timesS = [];
    if (!this.isOn) this.hadMetronome = isPressed("metronome");
    byId("tapping").hidden = false;
    document.activeElement.blur();
    page.select(undefined);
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
    if (!this.isOn || !timesS.length) return;
    this.end();
    server.change(() => ({ action: "tap", timesS }));
  },

  listen() {
    const { " ": space, escape } = page.keys;
    const taps = (otherwise) => (event) => (this.isOn ? event.repeat || this.tap() : otherwise());
    page.keys[" "] = taps(space);
    page.keys.t = taps(() => this.begin());
    page.keys.enter = () => this.finish();
    page.keys.escape = () => (this.isOn ? this.end() : escape());
    byId("tap-along").onclick = () => this.begin();
    // A click comes when the finger lifts, which is too late. A key's click has no pointer.
    byId("tap").onpointerdown = () => this.tap();
    byId("tap").onclick = (event) => event.detail || this.tap();
    byId("tap-done").onclick = () => this.finish();
    byId("tap-cancel").onclick = () => this.end();
  },
};

tapping.listen();
