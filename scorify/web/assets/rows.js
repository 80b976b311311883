// The rows of the start page's lists. They are updated while the user points at them, so a row
// keeps its place and its buttons for as long as it can.
import { button, make, onFirstClick } from "./helpers.js";

export const rows = {
  // Each item has an `id`, a `title`, a `text`, and `actions` by the names of their buttons. It may
  // have an `href`, and may have `failed`. New items go to the top.
  show(list, items) {
    const shown = new Map([...list.children].map((row) => [row.dataset.id, row]));
    for (const item of [...items].reverse()) {
      if (!shown.has(item.id)) list.prepend(this.empty(item.id));
      this.fill(shown.get(item.id) ?? list.firstChild, item);
      shown.delete(item.id);
    }
    for (const row of shown.values()) row.remove();
  },

  empty(id) {
    const about = make("div", { className: "about" }, make("a", { className: "name" }), make("span", { className: "quiet" }));
    const row = make("li", {}, about, make("div", { className: "row" }));
    row.dataset.id = id;
    return row;
  },

  fill(row, { title, text, href, failed, actions }) {
    const [about, buttons] = row.children;
    const [name, state] = about.children;
    if (name.textContent !== title) name.textContent = title;
    if (state.textContent !== text) state.textContent = text;
    if (href) name.href = href;
    else name.removeAttribute("href");
    row.classList.toggle("failed", Boolean(failed));
    const labels = Object.keys(actions);
    if (buttons.textContent !== labels.join("")) buttons.replaceChildren(...labels.map((label) => button(label, null)));
    for (const own of buttons.children) {
      own.onclick = onFirstClick(actions[own.textContent]);
      own.setAttribute("aria-label", `${own.textContent}: ${title}`);
    }
  },
};
