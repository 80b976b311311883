// Starts the review page, which holds its own data.
import { byId } from "./helpers.js";
import { page } from "./page.js";
import { printing } from "./printing.js";

const view = JSON.parse(byId("data").textContent);
page.listen();
printing.listen();
page.narrow.onchange = () => page.show(view);
page.show(view);
