// Plain tones for the notes, plain drums, and clicks for the metronome.

export const synth = {
  PARTIALS: [0, 1, 0.45, 0.25, 0.12], // A laptop cannot play a bare sine in the bass.
  TONE_GAIN: 0.13,
  ATTACK_S: 0.008,
  SETTLING_S: 0.25, // Each note starts louder, so that repeated notes stand apart.
  RELEASE_S: 0.02,
  CLICK_S: 0.015,
  DRUM_GAIN: 0.6,
  DECAYS: 6, // A drum is stopped after so many of its decay times.

  // A browser allows sound only after the user has done something, so this waits for playing.
  wake() {
    if (!this.context) {
      this.context = new AudioContext();
      this.wave = this.context.createPeriodicWave(this.PARTIALS.map(() => 0), this.PARTIALS);
      this.noise = this.context.createBuffer(1, 3 * this.context.sampleRate, this.context.sampleRate);
      this.noise.getChannelData(0).forEach((_, index, samples) => {
        samples[index] = 2 * Math.random() - 1;
      });
      this.limiter = this.context.createDynamicsCompressor();
      this.limiter.connect(this.context.destination);
    }
    this.context.resume();
    this.silence();
  },

  // Drops whatever is sounding or planned.
  silence() {
    this.output?.disconnect();
    this.output = this.context?.createGain();
    this.output?.connect(this.limiter);
  },

  tone(hz, loudness, inS, lengthS) {
    const { oscillator, gain, startS } = this.voice(hz, inS, lengthS + 6 * this.RELEASE_S);
    oscillator.setPeriodicWave(this.wave);
    gain.linearRampToValueAtTime(2 * loudness * this.TONE_GAIN, startS + this.ATTACK_S);
    gain.setTargetAtTime(loudness * this.TONE_GAIN, startS + this.ATTACK_S, this.SETTLING_S);
    gain.setTargetAtTime(0, startS + Math.max(lengthS, 2 * this.ATTACK_S), this.RELEASE_S);
  },

  // A drum is a falling tone and a hiss, which die away together.
  stroke({ hz, hissHz, hiss, decayS }, loudness, inS) {
    const { oscillator, gain, envelope, startS } = this.voice(2 * hz, inS, this.DECAYS * decayS);
    oscillator.frequency.setTargetAtTime(hz, startS, this.RELEASE_S);
    gain.linearRampToValueAtTime(loudness * this.DRUM_GAIN, startS + 0.001);
    gain.setTargetAtTime(0, startS + 0.002, decayS);
    const noise = new AudioBufferSourceNode(this.context, { buffer: this.noise });
    const filter = new BiquadFilterNode(this.context, { type: "highpass", frequency: hissHz });
    noise.connect(filter).connect(new GainNode(this.context, { gain: hiss })).connect(envelope);
    noise.start(startS, 0, this.DECAYS * decayS);
  },

  click(isDownbeat, inS) {
    const { gain, startS } = this.voice(isDownbeat ? 1760 : 1175, inS, 8 * this.CLICK_S);
    gain.linearRampToValueAtTime(isDownbeat ? 1 : 0.4, startS + 0.001);
    gain.setTargetAtTime(0, startS + 0.002, this.CLICK_S);
  },

  voice(hz, inS, lengthS) {
    const startS = this.context.currentTime + Math.max(0, inS - (this.context.outputLatency ?? 0));
    const oscillator = new OscillatorNode(this.context, { frequency: hz });
    const envelope = new GainNode(this.context, { gain: 0 });
    oscillator.connect(envelope).connect(this.output);
    envelope.gain.setValueAtTime(0, startS);
    oscillator.start(startS);
    oscillator.stop(startS + lengthS);
    return { oscillator, gain: envelope.gain, envelope, startS };
  },
};
