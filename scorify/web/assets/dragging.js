// Dragging notes up or down their staff with the mouse. A finger scrolls the page instead.
import { byId } from "./helpers.js";
import { keys } from "./keys.js";
import { page } from "./page.js";
import { score } from "./score.js";
import { selection } from "./selection.js";
import { server } from "./server.js";

const SHORTEST_DRAG_PX = 5; // A hand that clicks may slip by less than this.
const STEPS_IN_STAFF = 8;
const ENGRAVED_STEP = 90; // This is in the engraver's units, from a line to the next space.

function stepPx(note) {
  const staff = score.headsOf(note)[0].shape.closest(".staff");
  const lines = [...staff.querySelectorAll(":scope > path")].map((line) => line.getBoundingClientRect());
  return (lines.at(-1).y - lines[0].y) / STEPS_IN_STAFF;
}

function showMoved(noteheads, steps) {
  for (const notehead of noteheads) notehead.style.translate = steps ? `0 ${-steps * ENGRAVED_STEP}px` : "";
}

export const dragging = {
  drag: undefined, // It gets its `noteheads` once the mouse has moved far enough.
  endsWithClick: false,

  press(event) {
    const isPlain = event.button === 0 && !event.shiftKey && !event.ctrlKey && !event.metaKey;
    const isOnNote = event.pointerType === "mouse" && event.target.closest(".note");
    const note = isPlain && isOnNote && score.noteAt(event);
    this.drag = note ? { id: note.id, fromY: event.pageY, stepPx: stepPx(note), steps: 0 } : undefined;
    this.endsWithClick = false;
  },

  move(event) {
    const { drag } = this;
    if (!drag) return;
    const risePx = drag.fromY - event.pageY;
    if (!drag.noteheads && Math.abs(risePx) < SHORTEST_DRAG_PX) return;
    if (!drag.noteheads) this.begin(drag);
    drag.steps = Math.round(risePx / drag.stepPx);
    showMoved(drag.noteheads, drag.steps);
  },

  // A note that is selected takes the other selected ones along.
  begin(drag) {
    const note = selection.byId.get(drag.id);
    if (!selection.notes.includes(note)) selection.choose(note ? [note] : []);
    const heads = selection.notes.flatMap((own) => score.headsOf(own));
    drag.noteheads = heads.map((head) => head.shape.querySelector(".notehead"));
    this.endsWithClick = true;
  },

  drop() {
    const { drag } = this;
    if (!drag?.steps) return this.cancel();
    this.drag = undefined;
    const change = server.changeNotes({ action: "step", steps: drag.steps }, { sounds: true });
    change.then(() => showMoved(drag.noteheads, 0));
  },

  cancel() {
    showMoved(this.drag?.noteheads ?? [], 0);
    this.drag = undefined;
  },

  listen() {
    byId("score").addEventListener("pointerdown", (event) => this.press(event));
    document.addEventListener("pointermove", (event) => this.move(event));
    document.addEventListener("pointerup", () => this.drop());
    document.addEventListener("pointercancel", () => this.cancel());
    keys.bind("escape", () => this.cancel(), () => Boolean(this.drag));
    page.takesClick.push((event) => this.endsWithClick && byId("score").contains(event.target));
  },
};
