// What all of the page's scripts share. They are plain scripts, so that one file can hold them.
"use strict";

const SVG = "http://www.w3.org/2000/svg";
const byId = (id) => document.getElementById(id);

// A new element. Text among the children stays text.
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

const button = (text, onclick) => make("button", { type: "button", onclick }, text);

function draw(parent, tag, attributes) {
  const shape = document.createElementNS(SVG, tag);
  setAttributes(shape, attributes);
  return parent.appendChild(shape);
}

function setAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
}

const isPressed = (id) => byId(id).getAttribute("aria-pressed") === "true";
const setPressed = (id, pressed) => byId(id).setAttribute("aria-pressed", pressed);

const minutes = (seconds) => `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;

const dateAndTime = (date, timeStyle = "short") => date.toLocaleString([], { dateStyle: "medium", timeStyle });

const offerFile = (blob, name) => make("a", { href: URL.createObjectURL(blob), download: name }).click();

// For a button that goes when it is clicked: a double click must not press what takes its place.
const onFirstClick = (action) => (event) => event.detail > 1 || action();

function noteName(midi) {
  const names = ["C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B"];
  return names[midi % 12] + (Math.floor(midi / 12) - 1);
}

// The item with the least cost, or undefined if none costs less than `limit`.
function cheapest(items, cost, limit = Infinity) {
  let best;
  for (const item of items) {
    const own = cost(item);
    if (own < limit) [best, limit] = [item, own];
  }
  return best;
}

// Gives a class to just the shapes in `now`, and returns them for the next call's `before`.
function moveClass(name, before, now) {
  for (const shape of before) if (!now.includes(shape)) shape.classList.remove(name);
  for (const shape of now) shape.classList.add(name);
  return now;
}
