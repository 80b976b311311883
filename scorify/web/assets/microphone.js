// Recording from the microphone.
"use strict";

const microphone = {
  // These are made for calls, and would take a held note for noise.
  UNPROCESSED: { echoCancellation: false, noiseSuppression: false, autoGainControl: false },
  BITS_PER_S: 192000,
  METER_MS: 80,

  // Gives the recording as a file, or undefined if the user cancels.
  async record() {
    const stream = await navigator.mediaDevices.getUserMedia({ audio: this.UNPROCESSED }).catch(() => {
      throw new Error("The microphone cannot be used; connect one, and allow it in the browser.");
    });
    const recorder = new MediaRecorder(stream, { audioBitsPerSecond: this.BITS_PER_S });
    const stopMeter = this.meter(stream);
    const recorded = new Promise((resolve) => (recorder.ondataavailable = (event) => resolve(event.data)));
    let wanted = true;
    byId("stop").onclick = () => recorder.stop();
    byId("discard").onclick = () => {
      wanted = false;
      recorder.stop();
    };
    recorder.start();
    const blob = await recorded;
    stopMeter();
    for (const track of stream.getTracks()) track.stop();
    const when = new Date().toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
    return wanted ? new File([blob], `Recording, ${when}.${blob.type.match(/\/(\w+)/)?.[1] ?? "webm"}`) : undefined;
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
    };
  },
};
