// What all of the page's modules share.

const SVG = "http://www.w3.org/2000/svg";

/** @returns {any} */
export const byId = (id) => document.getElementById(id);

// A new element. Text among the children stays text.
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export const button = (text, onclick) => make("button", { type: "button", onclick }, text);

// The items of a list stay the same elements, since the user may be about to click one of them.
export function showItems(list, items, newItem, fill) {
  while (list.children.length > items.length) list.lastChild.remove();
  while (list.children.length < items.length) list.append(newItem());
  for (const [index, item] of items.entries()) fill(list.children[index], item);
}

// Each choice is a value and its text.
export function showChoices(select, choices) {
  const fill = (option, [value, text]) => {
    option.value = value;
    if (option.textContent !== String(text)) option.textContent = text;
  };
  showItems(select, choices, () => new Option(), fill);
}

export function draw(parent, tag, attributes) {
  const shape = document.createElementNS(SVG, tag);
  setAttributes(shape, attributes);
  return parent.appendChild(shape);
}

export function setAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
}

export const isPressed = (id) => byId(id).getAttribute("aria-pressed") === "true";
export const setPressed = (id, pressed) => byId(id).setAttribute("aria-pressed", pressed);

export const minutes = (seconds) => `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;

export const withSigns = (name) => name.replace(/(?<=^[A-G]b?)b/g, "♭").replaceAll("#", "♯");

export const dateAndTime = (date, timeStyle = "short") => date.toLocaleString([], { dateStyle: "medium", timeStyle });

export const offerFile = (blob, name) => make("a", { href: URL.createObjectURL(blob), download: name }).click();

// For a button that goes when it is clicked: a double click must not press what takes its place.
export const onFirstClick = (action) => (event) => event.detail > 1 || action();

// For the piano roll's keys. A note of the score has the name that is printed.
export function noteName(midi) {
  const names = ["C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B"];
  return names[midi % 12] + (Math.floor(midi / 12) - 1);
}

// The item with the least cost, or undefined if none costs less than `limit`.
export function cheapest(items, cost, limit = Infinity) {
  let best;
  for (const item of items) {
    const own = cost(item);
    if (own < limit) [best, limit] = [item, own];
  }
  return best;
}

// Gives a class to just the shapes in `now`, and returns them for the next call's `before`.
export function moveClass(name, before, now) {
  const kept = new Set(now);
  for (const shape of before) if (!kept.has(shape)) shape.classList.remove(name);
  for (const shape of now) shape.classList.add(name);
  return now;
}

// Each button of a row of headings opens the panel that it names, and closes the others.
export function listenToHeadings(row, onToggle = () => {}) {
  const headings = [...row.querySelectorAll("[aria-controls]")];
  for (const heading of headings) {
    heading.onclick = () => {
      for (const other of headings) {
        const opens = other === heading && other.getAttribute("aria-expanded") !== "true";
        other.setAttribute("aria-expanded", opens);
        byId(other.getAttribute("aria-controls")).hidden = !opens;
      }
      onToggle();
    };
  }
}
