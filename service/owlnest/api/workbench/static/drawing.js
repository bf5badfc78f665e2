// What the drawings share: measured text, arrows and a canvas.

import { svg } from "./dom.js";

const MAX_LETTERS = 100;

const ruler = document.createElement("canvas").getContext("2d");
const theme = getComputedStyle(document.documentElement);

/** `face` is "label" or "code": both a class of the style sheet, and the variable that holds its font. */
export function widthOf(text, face) {
  ruler.font = theme.getPropertyValue(`--${face}-face`);
  return Math.ceil(ruler.measureText(text).width);
}

/** The text on one line, no wider than `room`. An IRI loses its start, since IRIs differ at their ends. */
export function shortened(text, face, room) {
  const letters = [...text.replace(/\s+/g, " ")];
  const cut = (kept) => (/^<\S*>$/.test(text) ? ["…", ...letters.slice(-kept)] : [...letters.slice(0, kept), "…"]);
  let shown = letters.join("");
  for (let kept = Math.min(letters.length, MAX_LETTERS); kept > 0 && widthOf(shown, face) > room; kept--) {
    shown = cut(kept).join("");
  }
  return shown;
}

/** Makes a shape work as a button does, by pointer and by keyboard. */
export function asButton(shape, press) {
  Object.assign(shape, { role: "button", tabIndex: 0, onclick: press });
  shape.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    press();
  });
  return shape;
}

/** Text whose line has its middle at `y`. */
export const caption = (x, y, text, classes) => svg("text", { x, y, class: classes }, text);

/** A line, and a head at its `tip` that points along `[dx, dy]`. */
export function arrow(path, [x, y], [dx, dy]) {
  const angle = (Math.atan2(dy, dx) * 180) / Math.PI;
  return [
    svg("path.line", { d: path }),
    svg("path.head", { d: "M0 0L-8 4V-4Z", transform: `translate(${x} ${y}) rotate(${angle})` }),
  ];
}

export function canvas({ left = 0, top = 0, right, bottom }, attributes, ...shapes) {
  const [width, height] = [right - left, bottom - top];
  return svg("svg.drawing", { width, height, viewBox: `${left} ${top} ${width} ${height}`, ...attributes }, shapes);
}
