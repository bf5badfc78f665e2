// What a knowledge base says of itself.

import { html, linkTo, number } from "./dom.js";

export function reportView(report) {
  const figure = (name, value) => html("div", html("dt", name), html("dd", value));
  return [
    html(
      "dl.figures",
      figure("Triples", number(report.triples)),
      figure("Individuals", number(report.individuals)),
      figure("Logic", report.logic),
      figure("Consistent", verdict(report)),
    ),
    folded("Ignored axioms", report.ignored_axioms, ({ axiom, reason, file }) => [
      html("code", axiom),
      html("small", file ? `${reason} (${file})` : reason),
    ]),
    folded("Missing imports", report.missing_imports, (iri) => html("code", linkTo(iri))),
    folded("Prefixes", Object.entries(report.prefixes), ([prefix, iri]) => [
      html("code", `${prefix}:`),
      html("small", iri),
    ]),
  ];
}

function verdict({ consistent, complete }) {
  if (!consistent) return html("span.verdict.bad", "No");
  if (complete) return html("span.verdict.good", "Yes");
  return html("span.verdict.unsure", { title: "What was left out might hide a contradiction." }, "Not certain");
}

function folded(heading, items, view) {
  if (!items.length) return null;
  return html(
    "details",
    html("summary", heading, html("span.count", number(items.length))),
    html("ul.entries", items.map((item) => html("li", view(item)))),
  );
}
