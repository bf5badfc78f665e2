// Drawing the witness of one triple pattern.
//
// A path runs down a column, so that it reads the same at any length. Each test is a column of its own in a tinted
// frame: beside its object where there is room, and else below it. Nothing overlaps, since a column goes on only
// below the branches of its last object.

import { counted, svg } from "./dom.js";
import { arrow, asButton, canvas, caption, shortened, widthOf } from "./drawing.js";

const PAD = 12;
const LINE = 18;
const CHECK = 24;
const EDGE = 46;
const FRAME_TITLE = 29;
const TRUNK = 18;
const INDENT = 30;
/** A longer path shows only its ends, until it is unfolded. */
const MAX_VISITS = 12;
const [UP, DOWN, LEFT, RIGHT] = [[0, -1], [0, 1], [-1, 0], [1, 0]];

/**
 * `describe(id)` gives an object's `{named, title, subtitle}`. `selectable(element, {object} | {step})` wires up a
 * part of the drawing, and returns it. The drawing is as wide as `room`, or else as narrow as it can be made.
 */
export function witnessGraph(visits, { describe, selectable, room }) {
  const unfolded = new Set();

  function draw() {
    const unfold = (path) => {
      unfolded.add(path);
      const folded = element;
      element = draw();
      folded.replaceWith(element);
      element.querySelector("[tabindex]").focus({ preventScroll: true });
    };
    const textRoom = room > 480 ? 280 : 190;
    for (const levelsBeside of [3, 2, 1, 0]) {
      const drawing = new Sketch({ describe, selectable, unfolded, unfold, textRoom, levelsBeside }).finished(visits);
      if (drawing.width.baseVal.value <= room || !levelsBeside) return drawing;
    }
  }

  let element = draw();
  return element;
}

class Sketch {
  #frames = [];
  #shapes = [];
  /** How many tests are around what is being drawn. */
  #depth = 0;

  /** Tests stand beside their object as far as `levelsBeside` deep. */
  constructor(options) {
    Object.assign(this, options);
  }

  finished(visits) {
    const { right, bottom } = this.#column(visits, 0, 0);
    const bounds = { left: -3, top: -3, right: right + 3, bottom: bottom + 3 };
    return canvas(bounds, { role: "group" }, this.#frames, this.#shapes);
  }

  /** Draws a path from (x, y) down, and returns its `right` and `bottom`. The first arrival is the caller's to draw. */
  #column(visits, x, y) {
    const folds = visits.length > MAX_VISITS && !this.unfolded.has(visits);
    const shown = folds ? [...visits.slice(0, 5), null, ...visits.slice(-3)] : visits;
    let [right, bottom, above] = [x, y, null];
    for (const visit of shown) {
      const top = (above ? bottom + (visit ? EDGE : 20) : y) + this.#headroom(visit);
      if (above && visit) right = Math.max(right, this.#edgeDown(visit.arrival, x + TRUNK, above.bottom, top, bottom));
      if (!visit) this.#shapes.push(svg("path.line", { d: `M${x + TRUNK} ${above.bottom}V${top}` }));
      above = visit ? this.#object(visit, x, top) : this.#fold(visits, visits.length - shown.length + 1, x, top);
      const extent = visit ? this.#branches(visit, above) : above;
      [right, bottom] = [Math.max(right, extent.right), extent.bottom];
    }
    return { right, bottom };
  }

  /** How far above an object the frames beside it begin, so that the edge into them can be level. */
  #headroom(visit, depth = this.#depth) {
    const first = depth < this.levelsBeside && visit?.branches[0];
    return first ? FRAME_TITLE + this.#headroom(first.visits[0], depth + 1) : 0;
  }

  #object({ id, checks, again }, x, y) {
    const { named, title, subtitle } = this.describe(id);
    const heading = this.#fit(title, "label");
    const note = [subtitle && this.#fit(subtitle, "code"), again && "again"].filter(Boolean).join(", ");
    const tags = checks.map((step) => this.#fit(checkText(step), "code"));
    const widths = [widthOf(heading, "label"), widthOf(note, "code"), ...tags.map((tag) => widthOf(tag, "code") + 10)];
    const [width, head] = [Math.max(96, ...widths) + 2 * PAD, 16 + LINE * (note ? 2 : 1)];
    const height = head + (tags.length ? CHECK * tags.length + 4 : 0);
    const box = svg(
      named ? "g.object" : "g.object.unnamed",
      svg("rect", { x, y, width, height, rx: 9 }),
      caption(x + PAD, y + 8 + LINE / 2, heading, "label"),
      note && caption(x + PAD, y + 8 + 1.5 * LINE, note, "code quiet"),
    );
    this.#shapes.push(this.selectable(box, { object: id }));
    checks.forEach((step, place) => {
      const top = y + head - 2 + CHECK * place;
      const pill = svg("rect", { x: x + PAD - 2, y: top, width: widthOf(tags[place], "code") + 14, height: 20, rx: 5 });
      const text = caption(x + PAD + 5, top + 10, tags[place], "code");
      this.#shapes.push(this.selectable(svg("g.check", pill, text), { step }));
    });
    return { left: x, top: y, right: x + width, bottom: y + height };
  }

  #fold(visits, count, x, y) {
    const text = `Show ${counted(count, "more step")}`;
    const [width, height] = [widthOf(text, "label") + 2 * PAD, 30];
    const box = [svg("rect", { x, y, width, height, rx: 15 }), caption(x + PAD, y + height / 2, text, "label")];
    this.#shapes.push(asButton(svg("g.fold", box), () => this.unfold(visits)));
    return { left: x, top: y, right: x + width, bottom: y + height };
  }

  /** Draws the tests of the object in `box`, and returns the extent of it all. */
  #branches(visit, box) {
    const beside = this.#depth < this.levelsBeside;
    let { right, bottom } = box;
    visit.branches.forEach((branch, place) => {
      const top = beside && !place ? box.top - this.#headroom(visit) : bottom + PAD;
      const frame = beside ? this.#branchBeside(branch, box, top) : this.#branchBelow(branch, box, top);
      [right, bottom] = [Math.max(right, frame.right), Math.max(bottom, frame.bottom)];
    });
    return { right, bottom };
  }

  #branchBeside({ test, visits }, box, top) {
    const step = visits[0].arrival;
    const text = this.#fit(edgeText(step), "code");
    const [bend, from] = [box.right + 14, box.top + LINE];
    const level = top + FRAME_TITLE + this.#headroom(visits[0], this.#depth + 1) + LINE;
    const left = bend + widthOf(text, "code") + 22;
    const drop = level > from ? `H${bend - 6}q6 0 6 6V${level - 6}q0 6 6 6` : "";
    const path = `M${box.right} ${from}${drop}H${left + PAD - 4}`;
    // Branches share the line that leaves the box, so a head that points back stays on its own stretch.
    const head = step.inverse ? [[drop ? bend + 6 : box.right + 1, level], LEFT] : [[left + PAD - 1, level], RIGHT];
    this.#edge(step, path, head, [bend + 8, level - 13], text);
    return this.#framed(test, left, top, () => this.#column(visits, left + PAD, top + FRAME_TITLE));
  }

  #branchBelow({ test, visits }, box, top) {
    const step = visits[0].arrival;
    const text = this.#fit(edgeText(step), "code");
    const [spine, left, level] = [box.left + INDENT, box.left + INDENT + 8, top + FRAME_TITLE + 8];
    const [x, y] = [left + 8 + TRUNK, level + 28];
    const path = `M${spine} ${box.bottom}V${level - 6}q0 6 6 6H${x - 6}q6 0 6 6V${y - 4}`;
    const head = step.inverse ? [[x, level + 6], UP] : [[x, y - 1], DOWN];
    const reach = this.#edge(step, path, head, [x + 10, level + 10], text);
    return this.#framed(test, left, top, () => {
      const { right, bottom } = this.#column(visits, left + 8, y);
      return { right: Math.max(right, reach), bottom };
    });
  }

  /** A test's frame around what `drawWithin` draws. It goes below the frames of the tests nested in it. */
  #framed(test, left, top, drawWithin) {
    const [layer, order] = [this.#frames.length, this.#shapes.length];
    this.#depth++;
    const within = drawWithin();
    this.#depth--;
    const title = shortened(test.label, "code", Math.max(this.textRoom, within.right - left - PAD));
    const right = Math.max(within.right, left + PAD + widthOf(title, "code")) + PAD;
    const bottom = within.bottom + PAD;
    const area = { x: left, y: top, width: right - left, rx: 12 };
    this.#frames.splice(layer, 0, svg("rect.frame", { ...area, height: bottom - top }));
    const heading = [svg("rect", { ...area, height: FRAME_TITLE - 4 }), caption(left + PAD, top + 13, title, "code")];
    this.#shapes.splice(order, 0, this.selectable(svg("g.test", heading), { step: test }));
    return { right, bottom };
  }

  /** Its label goes just below `free`, where the branches of the object above have ended. */
  #edgeDown(step, x, from, to, free) {
    const head = step.inverse ? [[x, from + 1], UP] : [[x, to - 1], DOWN];
    const path = step.inverse ? `M${x} ${from + 4}V${to}` : `M${x} ${from}V${to - 4}`;
    return this.#edge(step, path, head, [x + 10, free + EDGE / 2], this.#fit(edgeText(step), "code"));
  }

  /** The head points the way of the property, which an inverse step goes against. Returns the label's right end. */
  #edge(step, path, head, [x, y], text) {
    const width = widthOf(text, "code");
    const [line, tip] = arrow(path, ...head);
    const target = svg("rect", { x: x - 5, y: y - 10, width: width + 10, height: 20, rx: 5 });
    const stroke = [svg("path.reach", { d: path }), line, step.kind === "edge" && tip];
    this.#shapes.push(this.selectable(svg("g.edge", stroke, target, caption(x, y, text, "code")), { step }));
    return x + width + 5;
  }

  #fit(text, face) {
    return shortened(text, face, this.textRoom);
  }
}

const edgeText = ({ kind, label }) => (kind === "same" ? "same as" : label);
const checkText = ({ kind, label }) => ({ class: `a ${label}`, exists: "exists" })[kind] ?? label;
