// Starts the page that `scorify serve` shows.
import { chords } from "./chords.js";
import { decisions } from "./decisions.js";
import { dragging } from "./dragging.js";
import { drawing } from "./drawing.js";
import { editing } from "./editing.js";
import { handout } from "./handout.js";
import { page } from "./page.js";
import { printing } from "./printing.js";
import { readings } from "./readings.js";
import { server } from "./server.js";
import { start } from "./start.js";
import { syllables } from "./syllables.js";
import { tapping } from "./tapping.js";
import { words } from "./words.js";

// A later module's keys win over an earlier one's.
for (const module of [page, server, decisions, handout, printing, readings, editing, chords, words, syllables, dragging, drawing, tapping, start]) module.listen();
start.route();
start.recover();
