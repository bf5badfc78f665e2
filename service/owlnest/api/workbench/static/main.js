// The page as a whole: which knowledge base is open, and which question was last asked of it.

import { automataView } from "./automata.js";
import { Completion } from "./completion.js";
import { byId, fill, html } from "./dom.js";
import { Editor } from "./editor.js";
import { examplesView, firstExample, markExample } from "./examples.js";
import { copyLink, remember, remembered } from "./link.js";
import { notice, placeholder, showFailure, waiting } from "./notices.js";
import { reportView } from "./report.js";
import { resultView } from "./results.js";
import * as server from "./server.js";
import { connectTabs } from "./tabs.js";
import { askForUpload } from "./upload.js";

const MODES = new Map([
  ["none", "Plain SPARQL over the asserted triples."],
  ["named", "Entailed facts about named objects."],
  ["certain", "Also answers that rest on unnamed objects."],
  ["full", "Also HermiT, for axioms that are not Horn."],
]);

const [chooser, results, automata, modes] = ["knowledge-base", "results", "automata", "reasoning"].map(byId);
const editor = new Editor(byId("editor"));
const completion = new Completion(editor, byId("completions"));

let listings = [];
let opening = new AbortController();
let running = new AbortController();
/** The question whose automata are yet to be drawn. They are asked for only once their tab is looked at. */
let undrawn = null;

const question = () => ({ kb: chooser.value, reasoning: modes.querySelector(":checked").value, query: editor.text });

function setMode(mode) {
  for (const input of modes.querySelectorAll("input")) input.checked = input.value === mode;
  byId("reasoning-hint").textContent = MODES.get(mode);
}

/** Calls off what is running, and puts this in its place. */
function clear(content) {
  running.abort();
  running = new AbortController();
  undrawn = null;
  fill(results, content);
  fill(automata, placeholder("Run a query to see its automata and rewritings."));
}

async function run() {
  const asked = question();
  if (!asked.kb || !asked.query.trim()) return;
  remember(asked);
  editor.markError(null);
  clear(waiting("Running…", () => clear(placeholder("Stopped."))));
  undrawn = asked;
  if (!automata.hidden) drawAutomata();
  try {
    fill(results, await resultView(asked, running.signal));
  } catch (error) {
    showFailure(results, error);
    if (error.line && editor.text === asked.query) editor.markError(error);
  }
}

async function drawAutomata() {
  if (!undrawn) return;
  const explained = server.explain(undrawn, null, running.signal);
  undrawn = null;
  fill(automata, waiting("Compiling…"));
  try {
    fill(automata, automataView(await explained));
  } catch (error) {
    showFailure(automata, error);
  }
}

function runExample({ text }) {
  editor.replace(0, editor.text.length, text);
  run();
}

async function openKnowledgeBase(name) {
  opening.abort();
  const { signal } = (opening = new AbortController());
  chooser.value = name;
  clear(placeholder("Run this query, pick an example, or type your own."));
  completion.use(null);
  fill(byId("examples"));
  try {
    const [report, examples] = await Promise.all([server.report(name, signal), server.examples(name, signal)]);
    fill(byId("report"), reportView(report));
    fill(byId("examples"), examplesView(examples, runExample));
    if (!editor.text && document.activeElement !== editor.input) editor.text = firstExample(examples).text;
    markExample(byId("examples"), editor.text);
    completion.use({ prefixes: report.prefixes, load: () => server.vocabulary(name) });
  } catch (error) {
    showFailure(byId("report"), error);
  }
}

async function listKnowledgeBases() {
  listings = await server.knowledgeBases();
  const options = listings.map(({ name }) => html("option", name));
  fill(chooser, options.length ? options : html("option", { value: "" }, "None yet"));
  chooser.disabled = !options.length;
}

/** Shows what the address asks for. A question is never put to another knowledge base than the one it names. */
async function restore() {
  const { kb, reasoning, query } = remembered();
  setMode(MODES.has(reasoning) ? reasoning : "certain");
  if (query !== undefined) editor.text = query;
  try {
    await listKnowledgeBases();
  } catch (error) {
    return showFailure(results, error);
  }
  const names = listings.map(({ name }) => name);
  if (names.length) openKnowledgeBase([kb, "default", names[0]].find((name) => names.includes(name)));
  else clear(placeholder("There is no knowledge base yet. Upload an ontology and its data to begin."));
  if (kb && !names.includes(kb)) clear(notice("error", null, `This server has no knowledge base “${kb}”.`));
  else if (query) run();
}

async function upload() {
  const uploaded = await askForUpload(listings);
  if (!uploaded) return;
  await listKnowledgeBases();
  openKnowledgeBase(uploaded.name);
  const { warnings } = uploaded.report;
  clear([
    warnings.map((text) => notice("warning", null, text)),
    placeholder(`“${uploaded.name}” is ready. Pick an example or type a query.`),
  ]);
}

connectTabs(document.querySelector("[role=tablist]"), (panel) => panel === "automata" && drawAutomata());
editor.input.addEventListener("input", () => markExample(byId("examples"), editor.text));
chooser.addEventListener("change", () => openKnowledgeBase(chooser.value));
modes.addEventListener("change", ({ target }) => {
  setMode(target.value);
  run();
});
byId("run").addEventListener("click", run);
byId("open-upload").addEventListener("click", () => upload().catch((error) => showFailure(results, error)));
byId("copy-link").addEventListener("click", ({ currentTarget }) => {
  remember(question());
  copyLink(currentTarget);
});
addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey) || document.querySelector("dialog[open]")) return;
  event.preventDefault();
  run();
});
addEventListener("hashchange", restore);
restore();
