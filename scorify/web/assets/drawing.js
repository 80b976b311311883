// Adding a note by drawing it on the piano roll.
import { byId, isPressed, setPressed } from "./helpers.js";
import { keys } from "./keys.js";
import { page } from "./page.js";
import { roll } from "./roll.js";
import { selection } from "./selection.js";
import { server } from "./server.js";

const SHORTEST_DRAG_S = 0.06;

export const drawing = {
  pressed: undefined,

  setOn(on) {
    setPressed("add-note", on);
    byId("add-note").textContent = on ? "Click or drag where it sounds" : "Add a note";
    byId("roll").classList.toggle("adding", on);
    if (!on && page.view) roll.showDrawn({});
  },

  spanTo(event) {
    const timesS = [this.pressed.timeS, roll.placeAt(event).timeS];
    return { fromS: Math.max(0, Math.min(...timesS)), toS: Math.max(...timesS), midi: this.pressed.midi };
  },

  // A plain click gives it no length, and then the server gives it one beat.
  add({ fromS, toS, midi }) {
    const startS = page.view.startS + fromS;
    const endS = toS - fromS > SHORTEST_DRAG_S ? page.view.startS + toS : startS;
    this.setOn(false);
    selection.choose([]);
    server.changeNotes({ action: "draw", midi, startS, endS }, { sounds: true });
  },

  listen() {
    const isDrawing = () => this.pressed && isPressed("add-note");
    byId("add-note").onclick = () => this.setOn(!isPressed("add-note"));
    keys.bind("escape", () => this.setOn(false), () => isPressed("add-note"));
    document.addEventListener("pointerdown", (event) => {
      this.pressed = isPressed("add-note") && byId("roll").contains(event.target) ? roll.placeAt(event) : undefined;
    });
    document.addEventListener("pointermove", (event) => isDrawing() && roll.showDrawn(this.spanTo(event)));
    document.addEventListener("pointerup", (event) => isDrawing() && this.add(this.spanTo(event)));
    page.takesClick.push(() => Boolean(this.pressed));
  },
};
