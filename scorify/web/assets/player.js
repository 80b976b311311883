// Playing. The audio element is the clock, also when only the notes are heard.
"use strict";

const audio = byId("audio");

const player = {
  TICK_MS: 25,
  AHEAD_S: 0.15, // Tones are planned this far ahead, so that they start exactly.
  LEAD_IN_S: 0.04, // A loop begins and ends just before its bar lines, to keep the first attack.
  SILENCE_RATE_HZ: 8000,
  sounds: [],
  loop: {},
  plannedS: 0,

  // Takes a new view of the piece. The place and the choice of sound stay.
  load(view) {
    const chosen = this.sounds[byId("sound").selectedIndex]?.name;
    const [recording, ...alone] = view.sounds.map((sound) => ({ ...sound, url: this.seekable(sound.url) }));
    const clock = recording?.url ?? this.silence(view.durationS);
    const notes = { name: "Notes", url: clock, muted: true, withNotes: true };
    this.sounds = recording ? [recording, notes, { name: "Both", url: clock, withNotes: true }, ...alone] : [notes];
    this.view = view;
    this.grid = view.grid;
    byId("sound").replaceChildren(...this.sounds.map((sound) => new Option(sound.name)));
    byId("sound").selectedIndex = Math.max(0, this.sounds.findIndex((sound) => sound.name === chosen));
    byId("position").max = view.durationS;
    this.switchSound();
  },

  unload() {
    audio.pause();
    audio.removeAttribute("src");
    audio.load();
    this.sounds = [];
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

  switchSound() {
    const [timeS, playing] = [audio.currentTime, !audio.paused];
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
    audio.play().catch(() => {}); // A change of sound interrupts this, which is no error.
  },

  toggle() {
    if (audio.paused) this.play();
    else audio.pause();
  },

  jump(timeS) {
    audio.currentTime = Math.max(0, timeS);
    this.replan();
    page.showTime();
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
      const hz = this.view.tuningHz * 2 ** ((note.midi - 69) / 12);
      synth.tone(hz, note.velocity / 127, real(note.onS - nowS), real(note.offS - note.onS));
    }
    for (const beatS of isPressed("metronome") ? this.grid.beatsS.filter(isDue) : []) {
      synth.click(this.grid.barsS.some((barS) => Math.abs(barS - beatS) < 0.01), real(beatS - nowS));
    }
  },

  setMetronome(on) {
    setPressed("metronome", on);
    this.replan();
  },

  // One button marks the first bar, then the last bar, and then ends the loop.
  stepLoop() {
    const lines = this.grid.barsS.map((barS) => barS - this.LEAD_IN_S);
    const { startS, endS } = this.loop;
    const barStartS = lines.findLast((lineS) => lineS <= audio.currentTime + 0.001) ?? 0;
    if (endS !== undefined) return this.setLoop({});
    if (startS === undefined) return this.setLoop({ startS: barStartS });
    const laterS = Math.max(startS, audio.currentTime) + 0.001;
    this.setLoop({
      startS: Math.min(startS, barStartS),
      endS: Math.min(lines.find((lineS) => lineS > laterS) ?? Infinity, this.view.durationS),
    });
  },

  setLoop(loop) {
    this.loop = loop;
    const texts = ["Loop from here", "Loop to here", "Stop the loop"];
    byId("loop").textContent = texts[Object.keys(loop).length];
    setPressed("loop", loop.startS !== undefined);
    roll.showLoop(loop);
  },

  listen() {
    byId("play").onclick = () => this.toggle();
    byId("sound").onchange = () => this.switchSound();
    byId("metronome").onclick = () => this.setMetronome(!isPressed("metronome"));
    byId("loop").onclick = () => this.stepLoop();
    byId("position").oninput = (event) => this.jump(Number(event.target.value));
    byId("speed").onchange = (event) => {
      audio.playbackRate = audio.defaultPlaybackRate = Number(event.target.value);
      this.replan();
    };
    audio.onplay = audio.onpause = () => {
      byId("play").textContent = audio.paused ? "Play" : "Pause";
      this.replan();
      page.animate();
    };
    audio.onended = () => {
      if (this.loop.endS === undefined) return;
      this.jump(this.loop.startS);
      this.play();
    };
    setInterval(() => this.tick(), this.TICK_MS);
  },
};
