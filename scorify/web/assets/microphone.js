// Recording from the microphone.
import { byId, dateAndTime, minutes } from "./helpers.js";
import { keeping } from "./keeping.js";

export const microphone = {
  // These are made for calls, and would take a held note for noise.
  UNPROCESSED: { echoCancellation: false, noiseSuppression: false, autoGainControl: false },
  BITS_PER_S: 192000,
  METER_MS: 80,
  CHUNK_MS: 1000, // A tab that is closed loses no more than this.

  // Records until `signal` is aborted or the microphone goes. Gives the file, its key in `keeping`
  // and whether it is kept there; or undefined, if it ended before there was any sound.
  async record(signal) {
    const stream = await navigator.mediaDevices.getUserMedia({ audio: this.UNPROCESSED }).catch(() => {
      throw new Error("The microphone cannot be used; connect one, and allow it in the browser.");
    });
    const key = crypto.randomUUID();
    try {
      return await keeping.whileRecording(key, () => (signal.aborted ? undefined : this.capture(stream, key, signal)));
    } finally {
      this.release(stream);
    }
  },

  async capture(stream, key, signal) {
    const recorder = new MediaRecorder(stream, { audioBitsPerSecond: this.BITS_PER_S });
    const title = `Recording, ${dateAndTime(new Date(), "medium")}`; // The seconds tell two tries apart.
    const blobs = [];
    const storing = [];
    const name = () => `${title}.${blobs[0].type.match(/\/(\w+)/)?.[1] ?? "webm"}`;
    recorder.ondataavailable = ({ data }) => {
      if (!data.size) return;
      blobs.push(data);
      storing.push(keeping.add(key, blobs.length, name(), data));
    };
    const stopped = new Promise((resolve) => (recorder.onstop = resolve));
    signal.onabort = () => recorder.stop();
    recorder.start(this.CHUNK_MS);
    const stopMeter = this.meter(stream);
    await stopped;
    stopMeter();
    this.release(stream);
    if (!blobs.length) return undefined;
    const isKept = (await Promise.all(storing)).every(Boolean);
    return { key, file: new File(blobs, name()), isKept };
  },

  release(stream) {
    for (const track of stream.getTracks()) track.stop();
  },

  meter(stream) {
    const [context, startedMs] = [new AudioContext(), performance.now()];
    const analyser = context.createAnalyser();
    const samples = new Float32Array(analyser.fftSize);
    context.createMediaStreamSource(stream).connect(analyser);
    const timer = setInterval(() => {
      analyser.getFloatTimeDomainData(samples);
      byId("level").value = Math.sqrt(Math.max(...samples.map(Math.abs)));
      byId("recorded").textContent = minutes((performance.now() - startedMs) / 1000);
    }, this.METER_MS);
    return () => {
      clearInterval(timer);
      context.close();
      byId("level").value = 0;
      byId("recorded").textContent = minutes(0);
    };
  },
};
