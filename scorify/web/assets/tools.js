// Every tool for the selected notes. Each becomes a button under its heading, and its keys are
// MuseScore's where that has the tool.
// A tool has a `request` for the server, or else it can `run` by itself. With `applies`, it is
// offered only for some notes, and `isOn` shows it pressed.
import { byId } from "./helpers.js";
import { page } from "./page.js";
import { selection } from "./selection.js";

const LENGTHS = [
  ["32nd", "1/8", "2"],
  ["16th", "1/4", "3"],
  ["Eighth", "1/2", "4"],
  ["Quarter", "1", "5"],
  ["Half", "2", "6"],
  ["Whole", "4", "7"],
];
const SIGNS = [
  ["Staccato", "staccato", "shift+s"],
  ["Fermata", "fermata"],
  ["Trill", "trill"],
  ["Arpeggio", "arpeggio"],
  ["Grace note", "grace", "/"],
];
const DRUMS = { B: "Bass drum", A: "Snare", G: "Hi-hat", F: "Hi-hat pedal", E: "High tom", D: "Ride", C: "Crash" };
const MARKS = { pedal: "pedal mark", dynamic: "dynamic", words: "rit. or a tempo" };

const step = (direction) => (direction < 0 ? "-" : "") + byId("step").value;
const partOf = (note) => page.view.parts[note.part];
const some = (test) => (notes) => notes.some(test);
const isOneChord = (notes) => notes.every((note) => note.place === notes[0].place);
const hasTablature = some((note) => partOf(note).hasTablature);
const isPitched = some((note) => !partOf(note).isKit);
const areStrokes = (notes) => !isPitched(notes);
const pitchedOnly = (tools) => tools.map((tool) => ({ ...tool, applies: isPitched }));

export const TOOLS = {
  main: [
    { id: "up", text: "↑ Up", title: "By a semitone, or to the next drum", keys: "arrowup", semitones: 1 },
    { id: "down", text: "↓ Down", title: "By a semitone, or to the next drum", keys: "arrowdown", semitones: -1 },
    { id: "delete", text: "Delete", keys: ["delete", "backspace"], request: { action: "delete" } },
    { id: "confirm", text: "It is right", title: "Remove its question mark", keys: "enter", request: { action: "pitch", semitones: 0 }, applies: some((note) => note.doubtful) },
  ],
  pitch: pitchedOnly([
    { id: "octave-up", text: "Octave up", keys: "ctrl+arrowup", semitones: 12 },
    { id: "octave-down", text: "Octave down", keys: "ctrl+arrowdown", semitones: -12 },
    { id: "respell", text: "Respell", title: "F♯ becomes G♭", keys: "j", request: { action: "respell" } },
    ...[..."CDEFGAB"].map((letter) => ({ id: `letter-${letter}`, text: letter, keys: letter.toLowerCase(), request: { action: "letter", letter }, sounds: true })),
  ]).concat([
    { keys: "alt+shift+arrowup", request: { action: "step", steps: 1 }, sounds: true },
    { keys: "alt+shift+arrowdown", request: { action: "step", steps: -1 }, sounds: true },
    ...Object.entries(DRUMS).map(([letter, text]) => ({ id: `drum-${letter}`, text, keys: letter.toLowerCase(), request: { action: "letter", letter }, sounds: true, applies: areStrokes })),
  ]),
  length: [
    ...LENGTHS.map(([text, quarters, keys]) => ({ id: `length-${keys}`, text, keys, request: { action: "length", quarters }, isOn: (notes) => notes.every((note) => note.length === quarters), applies: isPitched })),
    { id: "dot", text: "Dot", keys: ".", request: { action: "dot" }, applies: isPitched },
    { id: "triplet", text: "Triplet", title: "Select the three notes first", keys: "ctrl+3", request: { action: "triplet" } },
    { keys: "q", request: { action: "scale length", factor: "1/2" } },
    { keys: "w", request: { action: "scale length", factor: "2" } },
    { id: "hold", text: "Until the next note", keys: "h", request: { action: "hold" }, applies: isPitched },
    { id: "split", text: "Split", keys: "x", request: { action: "split" } },
    { id: "join", text: "Join", title: "With the next note", keys: "+", request: { action: "join" } },
  ],
  place: [
    { id: "move-earlier", text: "← Earlier", keys: "[", request: () => ({ action: "move", quarters: step(-1) }) },
    { id: "move-later", text: "Later →", keys: "]", request: () => ({ action: "move", quarters: step(1) }) },
    { id: "start-earlier", text: "Start earlier", title: "The note before it gets shorter", keys: "{", request: () => ({ action: "move start", quarters: step(-1) }) },
    { id: "start-later", text: "Start later", title: "The note before it gets longer", keys: "}", request: () => ({ action: "move start", quarters: step(1) }) },
    { id: "end-earlier", text: "End earlier", keys: "<", request: () => ({ action: "move end", quarters: step(-1) }), applies: isPitched },
    { id: "end-later", text: "End later", keys: ">", request: () => ({ action: "move end", quarters: step(1) }), applies: isPitched },
    { id: "right-hand", text: "To the right hand", keys: "ctrl+shift+arrowup", request: { action: "hand", staff: 0 }, applies: some((note) => note.staff === 1) },
    { id: "left-hand", text: "To the left hand", keys: "ctrl+shift+arrowdown", request: { action: "hand", staff: 1 }, applies: some((note) => note.staff === 0 && partOf(note).staves > 1) },
    { id: "string-up", text: "String above", keys: "ctrl+shift+arrowup", request: { action: "string", direction: -1 }, applies: hasTablature },
    { id: "string-down", text: "String below", keys: "ctrl+shift+arrowdown", request: { action: "string", direction: 1 }, applies: hasTablature },
    { id: "voice", text: "Other voice", title: "Turns its stem", keys: "v", request: { action: "voice" } },
  ],
  add: [
    { id: "add-above", text: "A note above", title: "Shift and a letter adds that note", keys: "insert", request: { action: "add above", letter: "" }, sounds: true },
    ...[..."CDEFGAB"].map((letter) => ({ keys: `shift+${letter.toLowerCase()}`, request: { action: "add above", letter }, sounds: true })),
    { id: "repeat-before", text: "A copy before it", keys: "shift+r", request: { action: "repeat", direction: -1 }, sounds: true },
    { id: "repeat", text: "A copy after it", keys: "r", request: { action: "repeat", direction: 1 }, sounds: true },
    { id: "copy", text: "Copy", keys: "ctrl+c", run: () => selection.copy() },
    { id: "paste", text: "Paste over", title: "The copied notes replace those from here on", keys: "ctrl+v", request: () => ({ action: selection.now.isPicked ? "paste at each" : "paste", copied: selection.copied.ids }), applies: () => selection.copied.ids.length > 0 },
  ],
  signs: [
    ...SIGNS.map(([text, sign, keys]) => ({ id: `sign-${sign}`, text, keys, request: { action: "sign", sign }, isOn: some((note) => note.signs.includes(sign)) })),
    ...Object.entries(MARKS).map(([mark, name]) => ({ id: `erase-${mark}`, text: `Remove the ${name}`, request: { action: "erase", mark }, applies: some((note) => note.signs.includes(mark)) })),
  ],
  select: [
    { id: "select-before", text: "← Note", run: () => page.step(-1) },
    { id: "select-after", text: "Note →", run: () => page.step(1) },
    { id: "select-more", text: "+ Next note", title: "Shift →", run: () => page.extend(selection.beside(selection.focus, 1)) },
    { id: "select-chord", text: "Chord", title: "Double click", run: () => selection.chooseChord(selection.focus) },
    { id: "select-bar", text: "Bar", title: "On all staves", run: () => selection.chooseBars([...new Set(selection.notes.map((note) => note.bar))]) },
    { id: "select-next-bar", text: "+ Next bar", title: "Ctrl Shift →", run: () => selection.addBar(1) },
    { id: "select-all", text: "All", title: "Ctrl A", run: () => selection.choose(selection.written) },
  ],
  bars: [
    { id: "bar-here", text: "A bar starts here", request: { action: "bar starts" } },
    { id: "piece-here", text: "A new piece starts here", request: { action: "split piece" }, applies: isOneChord },
    { id: "cut-start", text: "Cut off all before", request: { action: "cut start" } },
    { id: "cut-end", text: "Cut off all after", request: { action: "cut end" } },
  ],
};
