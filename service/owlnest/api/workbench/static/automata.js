// A query's nested automata, drawn with their states in a row, and its rewritings.

import { counted, html, svg } from "./dom.js";
import { arrow, canvas, caption, shortened, widthOf } from "./drawing.js";
import { placeholder } from "./notices.js";

const RADIUS = 16;
const LABEL_ROOM = 220;
const LOOP_HEIGHT = 50;
/** With more arrows than this, a list is easier to read than a drawing. */
const MAX_ARROWS = 60;

export function automataView({ message, automata, rewritings }) {
  if (!automata.length && !rewritings.length) return placeholder(message);
  const patterns = [...new Set(rewritings.map(({ pattern }) => pattern))];
  return html(
    "div.compiled",
    automata.length > 0 && [
      html("h3", "Automata"),
      html("p.hint", "One for each path, and one for each nested test in it. A double ring accepts."),
      html("div.automata", automata.map(automatonView)),
    ],
    patterns.length > 0 && [
      html("h3", "Rewritings"),
      html("p.hint", "A pattern's answers are those of all its rewritings, matched over named objects alone."),
      patterns.map((pattern) => rewritingsView(pattern, rewritings.filter((each) => each.pattern === pattern))),
    ],
  );
}

function rewritingsView(pattern, rewritings) {
  const item = ({ atoms }) => html("li", atoms.length ? atoms.map((atom) => html("code", atom)) : "Always true");
  return html("div.rewritings", html("code", pattern), html("ol", rewritings.map(item)));
}

function automatonView(automaton) {
  const { name, path, finals, transitions } = automaton;
  const moves = transitions.map(({ source, label, target }) => `${source} → ${target} on ${label}`);
  const inWords = [`Starts in 0, and accepts in ${finals.join(", ") || "no state"}`, ...moves];
  const arrows = bundled(transitions);
  return html(
    "figure.automaton",
    html("figcaption", html("strong", name), html("code", path)),
    arrows.length > MAX_ARROWS
      ? html("details", html("summary", counted(moves.length, "transition")), inWords.map((line) => html("p", line)))
      : html("div.scrolling", drawn(automaton, arrows, `${name}. ${inWords.join(". ")}`)),
  );
}

/** One arrow for all the transitions between two states. */
function bundled(transitions) {
  const arrows = new Map();
  for (const { source, target, label, nested } of transitions) {
    const earlier = arrows.get(`${source} ${target}`);
    const labels = [...(earlier?.labels ?? []), label];
    arrows.set(`${source} ${target}`, { source, target, labels, nested: Boolean(earlier?.nested || nested) });
  }
  const textOf = ({ labels }) => shortened(labels.join(" | "), "code", LABEL_ROOM);
  return [...arrows.values()].map((each) => ({ ...each, text: textOf(each) }));
}

/** The place of each state in the row: reverse postorder, so that only a cycle makes an arrow point back. */
function placesOf(states, arrows) {
  const [seen, order] = [new Set(), []];
  const visit = (state) => {
    if (seen.has(state)) return;
    seen.add(state);
    for (const { source, target } of arrows) if (source === state) visit(target);
    order.unshift(state);
  };
  visit(0);
  for (let state = 0; state < states; state++) if (!seen.has(state)) order.push(state);
  return new Map(order.map((state, place) => [state, place]));
}

function drawn({ states, finals }, arrows, description) {
  const places = placesOf(states, arrows);
  const widest = Math.max(0, ...arrows.map(({ text }) => widthOf(text, "code")));
  const gap = Math.max(96, widest + 2 * RADIUS + 28);
  const routes = arrows.map((each) => ({ ...each, ...route(places.get(each.source), places.get(each.target), gap) }));
  const reach = ({ text }) => widthOf(text, "code") / 2 + 4;
  const bounds = {
    left: Math.min(-RADIUS - 28, ...routes.map((each) => each.at[0] - reach(each))),
    right: Math.max((states - 1) * gap + RADIUS + 8, ...routes.map((each) => each.at[0] + reach(each))),
    top: Math.min(-RADIUS, ...routes.map(({ at }) => at[1])) - 12,
    bottom: Math.max(RADIUS, ...routes.map(({ at }) => at[1])) + 12,
  };
  return canvas(
    bounds,
    { role: "img", "aria-label": description },
    arrow(`M${-RADIUS - 26} 0H${-RADIUS - 4}`, [-RADIUS - 1, 0], [1, 0]),
    routes.map(({ shapes, nested }) => svg(nested ? "g.nested" : "g", shapes)),
    routes.map(({ at, text, labels, nested }) =>
      svg(nested ? "g.nested" : "g", svg("title", labels.join(" | ")), caption(...at, text, "code centred haloed")),
    ),
    [...places].map(([state, place]) =>
      svg(
        "g.state",
        svg("circle", { cx: place * gap, r: RADIUS }),
        finals.includes(state) && svg("circle", { cx: place * gap, r: RADIUS - 3.5 }),
        caption(place * gap, 0, state, "code centred"),
      ),
    ),
  );
}

/** The arrow between two places, and where its label is `at`. Arcs go forward above the row, and back below it. */
function route(from, to, gap) {
  const [start, end] = [from * gap, to * gap];
  if (to === from + 1) {
    const path = `M${start + RADIUS} 0H${end - RADIUS - 4}`;
    return { shapes: arrow(path, [end - RADIUS - 1, 0], [1, 0]), at: [(start + end) / 2 - 3, -14] };
  }
  if (to === from) {
    const path = `M${start - 7} -14C${start - 26} ${-LOOP_HEIGHT} ${start + 26} ${-LOOP_HEIGHT} ${start + 8} -17`;
    return { shapes: arrow(path, [start + 7, -15], [-1, 2.4]), at: [start, -LOOP_HEIGHT - 4] };
  }
  const way = Math.sign(to - from);
  const height = -way * ((way > 0 ? 40 : 24) + 30 * Math.abs(to - from));
  const [x1, x2, y] = [start + 11 * way, end - 11 * way, -12 * way];
  const path = `M${x1} ${y}C${x1 + 40 * way} ${height} ${x2 - 40 * way} ${height} ${x2} ${y}`;
  return { shapes: arrow(path, [x2, y], [40 * way, y - height]), at: [(start + end) / 2, (3 * height + y) / 4] };
}
