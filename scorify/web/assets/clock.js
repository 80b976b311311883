// The place in the sound, to the millisecond.
// Firefox moves the time of an audio element in steps of 40 ms, which is too coarse for a metronome
// or a tap. A reading is never early, so the clock runs on from the one that was least late.
import { byId } from "./helpers.js";

export const audio = byId("audio");

export const mediaClock = {
  LONGEST_STEP_S: 0.1, // If the sound is further behind than this, it has stalled or jumped.
  MEMORY_MS: 1000, // The sound card and the computer drift apart, so older readings are dropped.
  readings: [],

  reset() {
    this.readings = [];
  },

  nowS() {
    const readS = audio.currentTime;
    if (audio.paused || audio.seeking) {
      this.reset();
      return readS;
    }
    const nowMs = performance.now();
    const runOnS = ({ timeS, atMs }) => timeS + ((nowMs - atMs) / 1000) * audio.playbackRate;
    const stillHolds = (reading) => nowMs - reading.atMs < this.MEMORY_MS && runOnS(reading) - readS < this.LONGEST_STEP_S;
    const lastS = this.readings.at(-1)?.timeS;
    // The first reading says nothing about the pace: the sound may not have begun yet.
    const hasMoved = lastS !== undefined && readS !== lastS;
    this.readings = this.readings.filter(stillHolds);
    this.readings.push({ timeS: readS, atMs: nowMs, hasMoved });
    return Math.max(readS, ...this.readings.filter((reading) => reading.hasMoved).map(runOnS));
  },
};
