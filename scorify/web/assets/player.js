// Playing. The audio element is the clock, also when only the notes are heard.
import { audio, mediaClock } from "./clock.js";
import { byId, isPressed, setPressed, showChoices } from "./helpers.js";
import { synth } from "./synth.js";

export const player = {
  TICK_MS: 25,
  AHEAD_S: 0.15, // Tones are planned this far ahead, so that they start exactly.
  LEAD_IN_S: 0.04, // A loop begins and ends just before its bar lines, to keep the first attack.
  SILENCE_RATE_HZ: 8000,
  TRIAL_S: 0.4,
  sounds: [],
  failedUrls: new Set(),
  loop: {},
  plannedS: 0,
  onTime: () => {},
  onLoop: () => {},
  onFailure: (_sentence) => {},

  // Takes a new view of the piece. The place and the choice of sound stay.
  load(view) {
    // The recording stays in its own key, so a new transposition is heard as notes.
    const isInNewKey = view.semitones % 12 && view.semitones !== this.view?.semitones;
    const chosen = isInNewKey ? "Notes" : this.sounds[byId("sound").selectedIndex]?.name;
    const playable = this.failedUrls.has(view.sounds[0]?.url) ? [] : view.sounds.filter((sound) => !this.failedUrls.has(sound.url));
    const [recording, ...alone] = playable.map(({ name, url }) => ({ name, source: url, url: this.seekable(url) }));
    const notes = { ...(recording ?? { url: this.silence(view.durationS) }), name: "Notes", muted: true, withNotes: true };
    const both = view.semitones % 12 ? [] : [{ ...recording, name: "Both", withNotes: true }];
    this.sounds = recording ? [recording, notes, ...both, ...alone] : [notes];
    // The sound may now begin elsewhere in the recording.
    const shiftS = (this.view?.startS ?? view.startS) - view.startS;
    if (shiftS) this.loop = {};
    this.view = view;
    this.grid = view.grid;
    showChoices(byId("sound"), this.sounds.map(({ name }) => [name, name]));
    byId("sound").selectedIndex = Math.max(0, this.sounds.findIndex((sound) => sound.name === chosen));
    byId("position").max = view.durationS;
    this.switchSound(shiftS);
    this.setLoop(this.loop);
  },

  unload() {
    audio.pause();
    audio.removeAttribute("src");
    audio.load();
    this.sounds = [];
    this.view = undefined;
    this.failedUrls.clear();
    this.setLoop({});
  },

  // Browsers seek more reliably in a blob than in a data URL.
  seekable(url) {
    if (!url.startsWith("data:")) return url;
    const [type, encoded] = url.slice("data:".length).split(";base64,");
    const bytes = Uint8Array.from(atob(encoded), (character) => character.charCodeAt(0));
    return URL.createObjectURL(new Blob([bytes], { type }));
  },

  // A silent WAV file of 8-bit samples, as the clock of a piece that has no recording.
  silence(durationS) {
    const size = Math.ceil(durationS + 0.5) * this.SILENCE_RATE_HZ;
    if (this.silent?.size !== size) {
      const words = (...numbers) => new Uint32Array(numbers);
      const format = words(16, 0x10001, this.SILENCE_RATE_HZ, this.SILENCE_RATE_HZ, 0x80001);
      const parts = ["RIFF", words(36 + size), "WAVEfmt ", format, "data", words(size), new Uint8Array(size).fill(128)];
      this.silent = { size, url: URL.createObjectURL(new Blob(parts, { type: "audio/wav" })) };
    }
    return this.silent.url;
  },

  get sound() {
    return this.sounds[byId("sound").selectedIndex];
  },

  switchSound(shiftS = 0) {
    const [timeS, playing] = [Math.max(0, audio.currentTime + shiftS), !audio.paused];
    audio.muted = Boolean(this.sound.muted);
    if (audio.getAttribute("src") !== this.sound.url) {
      audio.src = this.sound.url;
      audio.currentTime = timeS;
      if (playing) this.play();
    }
    this.replan();
  },

  nextSound() {
    byId("sound").selectedIndex = (byId("sound").selectedIndex + 1) % this.sounds.length;
    this.switchSound();
  },

  play() {
    synth.wake();
    audio.play().catch((error) => {
      // A change of sound interrupts this, which is no error, and a sound that fails says so itself.
      if (error.name === "NotAllowedError") this.onFailure("The browser does not allow sound here; allow it, and press Play again.");
    });
  },

  // The notes can still be played, so they are.
  fail() {
    if (!this.view || !audio.getAttribute("src") || audio.getAttribute("src") === this.silent?.url) return;
    this.failedUrls.add(this.sound.source);
    this.load(this.view);
    this.onFailure("That sound cannot be played, so it is no longer offered. Reload the page to try it again.");
  },

  hzOf(note) {
    return this.view.tuningHz * 2 ** ((note.midi - 69) / 12);
  },

  // Lets the user hear notes that were just changed.
  tryOut(notes) {
    if (!audio.paused) return;
    synth.wake();
    for (const note of notes) this.playNote(note, 0, this.TRIAL_S);
  },

  playNote(note, inS, lengthS) {
    if (note.drumSound) synth.stroke(note.drumSound, note.velocity / 127, inS);
    else synth.tone(this.hzOf(note), note.velocity / 127, inS, lengthS);
  },

  toggle() {
    if (audio.paused) this.play();
    else audio.pause();
  },

  jump(timeS) {
    audio.currentTime = Math.max(0, timeS);
    this.replan();
    this.onTime();
  },

  replan() {
    mediaClock.reset();
    synth.silence();
    this.plannedS = audio.currentTime - this.LEAD_IN_S;
  },

  tick() {
    if (audio.paused || audio.seeking || audio.readyState < audio.HAVE_FUTURE_DATA) return;
    const [nowS, endS] = [mediaClock.nowS(), this.loop.endS ?? Infinity];
    if (nowS >= endS) return this.jump(this.loop.startS);
    const [fromS, toS] = [Math.max(this.plannedS, nowS - this.AHEAD_S), Math.min(nowS + this.AHEAD_S, endS)];
    const isDue = (timeS) => fromS <= timeS && timeS < toS;
    const real = (seconds) => seconds / audio.playbackRate;
    this.plannedS = Math.max(fromS, toS);
    if (!synth.context) return;
    for (const note of this.sound.withNotes ? this.view.notes.filter((own) => isDue(own.onS)) : []) {
      this.playNote(note, real(note.onS - nowS), real(note.offS - note.onS));
    }
    for (const beatS of isPressed("metronome") ? this.grid.beatsS.filter(isDue) : []) {
      synth.click(this.grid.barsS.some((barS) => Math.abs(barS - beatS) < 0.01), real(beatS - nowS));
    }
  },

  setMetronome(on) {
    setPressed("metronome", on);
    this.replan();
  },

  // In a later pass of a repeat, the time of the same place in the written pass.
  writtenS(timeS) {
    const echo = this.view.echoedBars.find((bar) => bar.fromS <= timeS && timeS < bar.toS);
    if (!echo) return timeS;
    const { fromS, toS } = this.view.bars[echo.bar];
    return fromS + ((timeS - echo.fromS) * (toS - fromS)) / (echo.toS - echo.fromS);
  },

  // The index of the written bar that sounds at this time.
  barAt(timeS) {
    const writtenS = this.writtenS(timeS + this.LEAD_IN_S + 0.001);
    return Math.max(0, this.view.bars.findLastIndex((bar) => bar.fromS <= writtenS));
  },

  // One button marks the first bar, then the last bar, and then ends the loop.
  stepLoop(first, last) {
    const { startS, endS } = this.loop;
    if (endS !== undefined) return this.setLoop({});
    const marked = startS === undefined ? [first, last] : [first, last, this.barAt(startS)];
    const [from, to] = [this.view.bars[Math.min(...marked)], this.view.bars[Math.max(...marked)]];
    const loop = { startS: Math.max(0, from.fromS - this.LEAD_IN_S) };
    if (startS !== undefined || first !== last) loop.endS = Math.min(to.toS - this.LEAD_IN_S, this.view.durationS);
    this.setLoop(loop);
  },

  // The indices of the first and the last bar that are marked for the loop.
  get loopedBars() {
    const { startS, endS } = this.loop;
    if (startS === undefined || !this.view) return [];
    return [this.barAt(startS), this.barAt(endS === undefined ? startS : endS - this.LEAD_IN_S)];
  },

  setLoop(loop) {
    this.loop = loop;
    const texts = ["Loop from here", "Loop to here", "Stop the loop"];
    byId("loop").textContent = texts[Object.keys(loop).length];
    setPressed("loop", loop.startS !== undefined);
    this.onLoop();
  },

  listen() {
    byId("play").onclick = () => this.toggle();
    byId("sound").onchange = () => this.switchSound();
    byId("metronome").onclick = () => this.setMetronome(!isPressed("metronome"));
    byId("position").oninput = (event) => this.jump(Number(event.target.value));
    byId("speed").onchange = (event) => {
      audio.playbackRate = audio.defaultPlaybackRate = Number(event.target.value);
      this.replan();
    };
    audio.onplay = audio.onpause = () => {
      byId("play").textContent = audio.paused ? "Play" : "Pause";
      this.replan();
      this.onTime();
    };
    audio.onended = () => {
      if (this.loop.endS === undefined) return;
      this.jump(this.loop.startS);
      this.play();
    };
    audio.onerror = () => this.fail();
    setInterval(() => this.tick(), this.TICK_MS);
  },
};
