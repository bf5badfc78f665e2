// What stands in for a result, or qualifies one.

import { button, fill, html } from "./dom.js";

const INCOMPLETE = "Rows may be missing: ";

export function notice(kind, heading, ...body) {
  const role = kind === "error" ? "alert" : "status";
  return html(`div.notice.${kind}`, { role }, heading && html("strong", heading), body);
}

export const placeholder = (...text) => html("p.placeholder", text);

/** It fades in late, so a quick answer never shows it. */
export function waiting(text, stop) {
  return html("p.placeholder.waiting", { role: "status" }, html("span.spinner"), text, stop && button("Stop", stop));
}

export function problemNotice(problem) {
  const message = problem.message.replace(/^line (?=\d)/, "Line ");
  if (!problem.facts?.length && !problem.axioms?.length) return notice("error", null, html("p", message));
  const remedy = "It entails every row. Repair what clashes, or set reasoning to none.";
  return notice(
    "error",
    "The knowledge base is inconsistent",
    html("p", remedy),
    statements("Facts that clash", problem.facts),
    statements("Axioms that they clash under", problem.axioms),
  );
}

/** Shows why some work failed, unless it was called off: then its place is already another's. */
export function showFailure(element, error) {
  if (error.name !== "AbortError") fill(element, problemNotice(error));
}

export function warningNotices({ complete, warnings }) {
  const causes = warnings.filter((each) => each.startsWith(INCOMPLETE)).map((each) => each.slice(INCOMPLETE.length));
  const others = warnings.filter((each) => !each.startsWith(INCOMPLETE));
  return [
    !complete &&
      notice(
        "warning",
        "Rows may be missing",
        html("p", "What reasoning left out bears on this query."),
        html("ul.causes", causes.map(cause)),
      ),
    others.length > 0 && notice("warning", null, others.map((text) => html("p", text))),
  ];
}

function cause(text) {
  const [, reason, axiom] = text.match(/^(this .*?): (.*)$/s) ?? [];
  return html("li", axiom ? [html("code", axiom), html("small", reason)] : text);
}

function statements(heading, texts) {
  return texts?.length > 0 && [html("h3", heading), html("ul", texts.map((text) => html("li", html("code", text))))];
}
