// A witness's steps, regrouped for drawing: by the objects that they pass.

/**
 * A visit is `{id, arrival, checks, branches, again}`: the object; the step that led to it, null for the first;
 * the steps that check it on the spot; and for each test that leads away from it, `{test, visits}`.
 *
 * A path that comes back to an object visits it `again`, so a cycle is drawn unrolled.
 */
export function visitsOf(steps, start = steps[0].source) {
  const visits = [{ id: start, arrival: null, checks: [], branches: [], again: false }];
  const passed = new Set([start]);
  for (const step of steps) {
    const here = visits.at(-1);
    if (step.kind === "edge" || step.kind === "same") {
      visits.push({ id: step.target, arrival: step, checks: [], branches: [], again: passed.has(step.target) });
      passed.add(step.target);
    } else if (step.kind === "test") {
      const [first, ...rest] = visitsOf(step.side_path, step.source);
      here.checks.push(...(step.side_path.length ? first.checks : [step]));
      here.branches.push(...first.branches, ...(rest.length ? [{ test: step, visits: rest }] : []));
    } else {
      here.checks.push(step);
    }
  }
  return visits;
}

/** The facts and axioms of a step, with those of its side path. */
export const citationsOf = (step) => [...step.facts, ...step.axioms, ...step.side_path.flatMap(citationsOf)];
