// Every request that the workbench makes. Addresses are relative, so it works below any path.

import { askForKey, authorization } from "./key.js";

const NO_KEY = "This needs the server's API key. Try again, or reload the page, to enter it.";

/** A refusal, with the members of its problem document: `line`, `column`, `facts`, `axioms`. */
class Problem extends Error {
  constructor({ detail, ...members }) {
    super(detail);
    Object.assign(this, members);
  }
}

export const knowledgeBases = () => json("kbs");
export const report = (kb, signal) => json(`kbs/${kb}`, { signal });
export const examples = (kb, signal) => json(`workbench/kbs/${kb}/examples`, { signal });
export const vocabulary = (kb) => json(`workbench/kbs/${kb}/vocabulary`);
export const labels = (kb, terms, signal) => post(`workbench/kbs/${kb}/labels`, { terms }, signal);

// A question is `{kb, reasoning, query}`.

export const page = ({ kb, reasoning, query }, offset, limit, signal) =>
  post(`workbench/kbs/${kb}/page`, { query, reasoning, offset, limit }, signal);
export const missed = ({ kb, query }, rows, signal) => post(`workbench/kbs/${kb}/missed`, { query, rows }, signal);
export const explain = ({ kb, query }, answer, signal) => post(`kbs/${kb}/explain`, { query, answer }, signal);

export async function download({ kb, reasoning, query }, format) {
  const address = `kbs/${kb}/sparql?${new URLSearchParams({ reasoning, format })}`;
  const headers = { "Content-Type": "application/sparql-query" };
  return (await request(address, { method: "POST", headers, body: query })).blob();
}

export function upload(kb, files, { add, signal }) {
  const body = new FormData();
  for (const file of files) body.append("files", file);
  return json(add ? `kbs/${kb}/data` : `kbs/${kb}`, { method: add ? "POST" : "PUT", body, signal });
}

function post(address, body, signal) {
  const headers = { "Content-Type": "application/json" };
  return json(address, { method: "POST", headers, body: JSON.stringify(body), signal });
}

async function json(address, options) {
  return (await request(address, options)).json();
}

async function request(address, options = {}) {
  let response;
  do {
    const headers = { ...options.headers, ...authorization() };
    response = await fetch(address, { ...options, headers }).catch(() => {
      options.signal?.throwIfAborted();
      throw new Problem({ detail: "The server did not answer. Check that it is running, then try again." });
    });
  } while (response.status === 401 && (await askForKey()));
  if (response.ok) return response;
  if (response.status === 401) throw new Problem({ detail: NO_KEY });
  // A proxy's error is no problem document.
  const fallback = { status: response.status, detail: `The server answered with status ${response.status}.` };
  throw new Problem({ ...fallback, ...(await response.json().catch(() => ({}))) });
}
