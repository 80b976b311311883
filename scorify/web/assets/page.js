"use strict";

const PIXELS_PER_S = 90;
const ROLL_HEIGHT = 340;
const INTO_NOTE_S = 0.005; // so that rounding cannot land a jump just before the note
const CLICK_REACH = 24; // pixels: a finger need not hit the notehead itself
const SVG = "http://www.w3.org/2000/svg";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const audio = byId("audio");
const notes = data.notes.map((note) => ({ ...note, shapes: [] }));
const noteOfHead = new Map();
const rowHeight = ROLL_HEIGHT / (data.high - data.low + 1);
let sounding = [];
let cursor;

function draw(parent, tag, attributes) {
  const shape = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  return parent.appendChild(shape);
}

// Browsers seek more reliably in a blob than in a data URL.
function blobUrl(dataUrl) {
  const [kind, encoded] = dataUrl.slice("data:".length).split(";base64,");
  const bytes = Uint8Array.from(atob(encoded), (character) => character.charCodeAt(0));
  return URL.createObjectURL(new Blob([bytes], { type: kind }));
}

function linkScore() {
  for (const head of document.querySelectorAll('#score [data-id^="head-"]')) {
    const note = notes[data.heads[Number(head.dataset.id.slice("head-".length))]];
    note.shapes.push(head);
    noteOfHead.set(head, note);
    if (note.doubtful) markDoubt(head);
  }
}

// A question mark as well as a colour, for readers who do not see the colour.
function markDoubt(head) {
  const place = head.querySelector(".notehead use").transform.baseVal[0].matrix;
  head.classList.add("doubtful");
  draw(head, "text", { class: "question", x: place.e + 280, y: place.f - 120 }).textContent = "?";
}

function drawRoll() {
  const roll = byId("roll");
  const size = { width: data.durationS * PIXELS_PER_S, height: ROLL_HEIGHT };
  const upright = (kind, x) => draw(roll, "line", { class: kind, x1: x, x2: x, y1: 0, y2: ROLL_HEIGHT });
  for (const [name, value] of Object.entries(size)) roll.setAttribute(name, value);
  if (data.spectrogram) draw(roll, "image", { href: data.spectrogram, preserveAspectRatio: "none", ...size });
  for (const timeS of data.beatsS) upright("beat", timeS * PIXELS_PER_S);
  for (const timeS of data.barsS) upright("bar", timeS * PIXELS_PER_S);
  for (const note of notes) {
    note.shapes.push(draw(roll, "rect", {
      class: `${note.part % 2 ? "second" : ""} ${note.doubtful ? "doubtful" : ""}`,
      x: note.onS * PIXELS_PER_S,
      y: (data.high - note.midi) * rowHeight,
      width: (note.offS - note.onS) * PIXELS_PER_S,
      height: rowHeight,
    }));
  }
  cursor = upright("cursor", 0);
}

function drawKeys() {
  byId("keys").setAttribute("height", ROLL_HEIGHT);
  for (let midi = data.low + 1; midi < data.high; midi++) {
    const letter = { 0: "C", 7: "G" }[midi % 12];
    const place = { x: 6, y: (data.high - midi + 0.5) * rowHeight + 4 };
    if (letter) draw(byId("keys"), "text", place).textContent = letter + (Math.floor(midi / 12) - 1);
  }
}

function fillText() {
  for (const cells of data.decisions) {
    const row = byId("decisions").tBodies[0].insertRow();
    for (const text of cells) row.insertCell().textContent = text;
  }
  for (const [id, extension] of [["musicxml", "musicxml"], ["midi", "mid"]]) {
    Object.assign(byId(id), { href: data[id], download: `${data.title || "score"}.${extension}` });
  }
  for (const sound of data.sounds) byId("sound").add(new Option(sound.name, blobUrl(sound.url)));
  const doubts = notes.filter((note) => note.doubtful).length;
  byId("doubts").textContent = doubts ? `Listen closely where a note has a question mark (${doubts}).` : "";
  byId("next-doubt").hidden = !doubts;
  byId("position").max = data.durationS;
}

function show() {
  const nowS = audio.currentTime;
  const before = sounding;
  sounding = notes.filter((note) => note.onS <= nowS && nowS < note.offS);
  for (const note of [...before, ...sounding]) {
    for (const shape of note.shapes) shape.classList.toggle("sounding", sounding.includes(note));
  }
  const clockS = Math.floor(nowS + data.startS);
  byId("clock").textContent = `${Math.floor(clockS / 60)}:${String(clockS % 60).padStart(2, "0")}`;
  byId("position").value = nowS;
  cursor.setAttribute("transform", `translate(${nowS * PIXELS_PER_S})`);
  const scroller = byId("roll-scroller");
  const x = nowS * PIXELS_PER_S - scroller.scrollLeft;
  if (x < 0 || x > 0.85 * scroller.clientWidth) scroller.scrollLeft += x - 0.15 * scroller.clientWidth;
  if (sounding.length && !before.includes(sounding.at(-1))) follow(sounding.at(-1));
}

// Keep the sounding note in sight, unless the reader has gone down to the piano roll.
function follow(note) {
  const head = note.shapes.find((shape) => noteOfHead.has(shape) && shape.getBoundingClientRect().width);
  if (!head || byId("roll-frame").getBoundingClientRect().bottom < innerHeight) return;
  const { top, bottom } = head.getBoundingClientRect();
  if (top < byId("player").offsetHeight || bottom > innerHeight) scrollBy(0, top - innerHeight / 3);
}

function animate() {
  show();
  if (!audio.paused) requestAnimationFrame(animate);
}

function jump(timeS) {
  audio.currentTime = Math.max(0, timeS);
  show();
}

function jumpToNote(note) {
  if (note) jump(note.onS + INTO_NOTE_S);
}

// Switching the sound interrupts a pending play(), which is no error.
const play = () => audio.play().catch(() => {});
const toggle = () => (audio.paused ? play() : audio.pause());

function switchSound() {
  const [timeS, playing] = [audio.currentTime, !audio.paused];
  audio.src = byId("sound").value;
  audio.currentTime = timeS;
  if (playing) play();
}

function nextDoubt() {
  const doubts = notes.filter((note) => note.doubtful);
  jumpToNote(doubts.find((note) => note.onS > audio.currentTime) ?? doubts[0]);
}

function nearestNote(event) {
  let [nearest, least] = [noteOfHead.get(event.target.closest('[data-id^="head-"]')), CLICK_REACH];
  if (nearest) return nearest;
  for (const [head, note] of noteOfHead) {
    const box = head.querySelector(".notehead").getBoundingClientRect();
    const distance = Math.hypot(box.x + box.width / 2 - event.clientX, box.y + box.height / 2 - event.clientY);
    if (box.width && distance < least) [nearest, least] = [note, distance];
  }
  return nearest;
}

const KEYS = {
  " ": toggle,
  arrowright: () => jumpToNote(notes.find((note) => note.onS > audio.currentTime)),
  arrowleft: () => jumpToNote(notes.findLast((note) => note.onS < audio.currentTime - 2 * INTO_NOTE_S)),
  d: nextDoubt,
  s: () => {
    byId("sound").selectedIndex = (byId("sound").selectedIndex + 1) % data.sounds.length;
    switchSound();
  },
};

function onKey(event) {
  const action = KEYS[event.key.toLowerCase()];
  const ownKey = event.target.matches("select") || (event.key === " " && event.target.matches("button"));
  if (!action || ownKey || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
}

function listen() {
  byId("play").onclick = toggle;
  byId("next-doubt").onclick = nextDoubt;
  byId("sound").onchange = switchSound;
  byId("speed").onchange = (event) => (audio.playbackRate = audio.defaultPlaybackRate = Number(event.target.value));
  byId("position").oninput = (event) => jump(Number(event.target.value));
  byId("score").onclick = (event) => jumpToNote(nearestNote(event));
  byId("roll").onclick = (event) => jump((event.clientX - byId("roll").getBoundingClientRect().x) / PIXELS_PER_S);
  audio.onplay = audio.onpause = () => {
    byId("play").textContent = audio.paused ? "Play" : "Pause";
    animate();
  };
  document.onkeydown = onKey;
}

linkScore();
drawRoll();
drawKeys();
fillText();
listen();
switchSound();
