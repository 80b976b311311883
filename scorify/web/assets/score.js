// The engraved score: its noteheads, which of them sound, and the cursor.
import { byId, cheapest, draw, make, moveClass } from "./helpers.js";

export const score = {
  REACH: 24, // A finger may miss a notehead by this many pixels.
  SAME_TIME_S: 0.06,
  BAND_MARGIN: 250, // This is in the engraver's units, of which a staff has 720.
  heads: [],
  columns: [],
  lit: [],
  measures: [],
  bands: [],
  headsById: new Map(),

  load(view, svgs) {
    this.showStretches(svgs);
    this.heads = [...byId("pages").children].flatMap((stretch, index) =>
      (svgs[index] ? stretch.noteShapes : []).map((shape) => {
        const [number, onS, offS] = view.heads[index][Number(shape.dataset.id.slice("head-".length))];
        return { shape, stretch, note: view.notes[number], onS, offS };
      }),
    );
    this.heads.sort((a, b) => a.onS - b.onS);
    this.measures = [...byId("pages").children].flatMap((stretch, index) =>
      (svgs[index] ? stretch.barShapes : []).map((shape) => ({ shape, bar: view.firstBars[index] + Number(shape.dataset.id.slice("bar-".length)) })),
    );
    this.columns = [];
    this.headsById = new Map();
    for (const head of this.heads) {
      this.headsById.set(head.note.id, [...this.headsOf(head.note), head]);
      if (!(head.onS - this.columns.at(-1)?.onS < this.SAME_TIME_S)) this.columns.push(head);
      if (head.note.doubtful !== head.shape.classList.contains("doubtful")) this.toggleDoubt(head.shape);
    }
    this.system = undefined;
  },

  // Drawing is slow, so a stretch of bars that has not changed stays as it is. So does one
  // whose new picture is still to come.
  showStretches(svgs) {
    const stretches = byId("pages").children;
    while (stretches.length > svgs.length) stretches[svgs.length].remove();
    svgs.forEach((svg, index) => {
      const stretch = stretches[index] ?? byId("pages").appendChild(make("div", {}));
      if (stretch.classList.toggle("stale", !svg) || stretch.svg === svg) return;
      stretch.innerHTML = stretch.svg = svg;
      stretch.noteShapes = [...stretch.querySelectorAll('[data-id^="head-"]')];
      stretch.barShapes = [...stretch.querySelectorAll('[data-id^="bar-"]')];
      // The browser lays out only the stretches in sight, so it must be told the others' size.
      const boxes = [...stretch.children].map((sheet) => sheet.viewBox.baseVal);
      stretch.style.aspectRatio = boxes[0].width / boxes.reduce((sum, box) => sum + box.height, 0);
    });
  },

  // The index of the stretch at the top of the screen.
  inSight: () => Math.max(0, [...byId("pages").children].findIndex((stretch) => stretch.getBoundingClientRect().bottom > 0)),

  // A question mark as well as a colour, for readers who do not see the colour.
  toggleDoubt(shape) {
    if (!shape.classList.toggle("doubtful")) return shape.querySelector(".question").remove();
    const place = shape.querySelector(".notehead use").transform.baseVal[0].matrix;
    draw(shape, "text", { class: "question", x: place.e + 250, y: place.f - 90 }).textContent = "?";
  },

  box: (head) => head.shape.querySelector(".notehead").getBoundingClientRect(),

  // A notehead is lit for its written length, however long its sound rings on.
  showTime(nowS, follows) {
    const sounding = this.heads.filter((head) => head.onS <= nowS && nowS < head.offS);
    this.lit = moveClass("sounding", this.lit, sounding.map((head) => head.shape));
    const index = this.columns.findLastIndex((head) => head.onS <= nowS);
    byId("cursor").hidden = index < 0;
    if (index >= 0) this.placeCursor(this.columns[index], this.columns[index + 1], nowS, follows);
  },

  placeCursor(head, next, nowS, follows) {
    const system = head.shape.closest(".system");
    const [origin, line, here] = [byId("score").getBoundingClientRect(), system.getBoundingClientRect(), this.box(head)];
    const goalX = next?.shape.closest(".system") === system ? this.box(next).x : line.right - here.width;
    const share = next ? (nowS - head.onS) / (next.onS - head.onS) : 0;
    const x = here.x + share * (goalX - here.x);
    byId("cursor").style.transform = `translate(${x - origin.x}px, ${line.y - origin.y}px)`;
    byId("cursor").style.height = `${line.height}px`;
    if (follows && system !== this.system) this.reveal(line);
    this.system = system;
  },

  // Keeps a line in sight, unless the reader is choosing something or is down at the piano roll.
  reveal(line) {
    if (document.querySelector("#readings:not([hidden]), #download[open]")) return;
    const floor = byId("dock").getBoundingClientRect().top;
    if (byId("roll-frame").getBoundingClientRect().top < floor / 2) return;
    if (line.top < 0 || line.bottom > floor) scrollBy(0, line.top - Math.max(0, (floor - line.height) / 4));
  },

  // Within a staff a miss selects the bar, so only a finger may miss by much.
  noteAt(event) {
    const distance = (head) => {
      const box = this.box(head);
      return Math.hypot(box.x + box.width / 2 - event.clientX, box.y + box.height / 2 - event.clientY);
    };
    const near = this.heads.filter((head) => head.stretch.contains(event.target));
    return cheapest(near, distance, event.pointerType === "touch" ? this.REACH : this.REACH / 2)?.note;
  },

  headsOf(note) {
    return this.headsById.get(note.id) ?? [];
  },

  // The index of the bar and the number of the staff that were clicked, if the click was on one.
  staffAt({ target, clientX, clientY }) {
    for (const { shape, bar } of this.measures.filter((own) => own.shape.closest("#pages > div").contains(target))) {
      const staves = [...shape.querySelectorAll(":scope > .staff")].map((staff) => {
        const lines = [...staff.querySelectorAll(":scope > path")].map((line) => line.getBoundingClientRect());
        return lines[0].left <= clientX && clientX < lines[0].right && lines[0].top <= clientY && clientY <= lines.at(-1).bottom;
      });
      if (staves.includes(true)) return { bar, staff: staves.indexOf(true) };
    }
    return undefined;
  },

  // A band behind each bar of the loop. Its place is read from the staff lines, which needs no layout.
  showLoop(first, last) {
    for (const band of this.bands.splice(0)) band.remove();
    for (const { shape } of this.measures.filter(({ bar }) => first <= bar && bar <= last)) {
      const lines = [...shape.querySelectorAll(":scope > .staff > path")].map((line) => line.getAttribute("d").match(/-?\d+/g).map(Number));
      const [[left, top, right], [, bottom]] = [lines[0], lines.at(-1)];
      const place = { x: left, y: top - this.BAND_MARGIN, width: right - left, height: bottom - top + 2 * this.BAND_MARGIN };
      this.bands.push(draw(shape, "rect", { class: "looped", ...place }));
      shape.prepend(this.bands.at(-1));
    }
  },
};
