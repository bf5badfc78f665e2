// The list of example queries.

import { button, html } from "./dom.js";

const HEADINGS = { fitting: "Examples", general: "Explore", foreign: "Examples for other data" };

export function examplesView(examples, onPick) {
  const item = (example) =>
    html("li", button(example.title, () => onPick(example), { title: example.summary, value: example.text }));
  // On a narrow screen the lists stand above the editor, and would push it out of sight.
  const roomy = matchMedia("(min-width: 56rem)").matches;
  return Object.entries(HEADINGS).map(([fit, heading]) => {
    const items = examples.filter((example) => example.fit === fit).map(item);
    const open = roomy && fit !== "foreign" ? "" : null;
    return items.length > 0 && html("details", { open }, html("summary", heading), html("ul", items));
  });
}

/** The example to start with: the shortest about this knowledge base, or else a general one. */
export function firstExample(examples) {
  const fitting = examples.filter(({ fit }) => fit === "fitting");
  return fitting.sort((one, other) => one.text.length - other.text.length)[0] ?? examples.at(-1);
}

/** Marks the example that the editor holds, if any. */
export function markExample(list, text) {
  for (const each of list.querySelectorAll("button")) each.setAttribute("aria-current", each.value === text);
}
