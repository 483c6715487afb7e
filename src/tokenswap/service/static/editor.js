// Turns examples, files, names and clicks into the instance's text. The server does the reading.

import { byId, download, get, html, post, reporting } from "./common.js";
import * as player from "./player.js";

const box = byId("instance");
const GRAPH_FIELDS = ["start", "tokens", "cycles", "target", "weights", "edge-values", "edge-column", "graph-format"];
let graph = null; // a name or a file without tokens of its own, to which those fields apply
let isTokenFileUsed = false; // on some graph, and so not meant for the next
let known = "", latest = Promise.resolve();
let failed = null; // the last read, if it was refused: the box then holds an earlier instance
export const listeners = { onEdit: () => {} };

const typed = () => ({ name: "instance", text: box.value });
const seed = () => Math.floor(Math.random() * 2 ** 31);

async function uploaded(input) {
  const [file] = input.files;
  if (!file) return null;
  const bytes = new Uint8Array(await file.arrayBuffer());
  return { name: file.name, base64: btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")) };
}

const hasTokens = () => ["start", "tokens", "target", "weights", "edge-values"].some((id) => byId(id).value);
export const sourceName = () => (byId("upload").files[0]?.name ?? byId("graph").value).slice(0, 100);

async function withTokens() {
  const [start, target, weights] = ["start", "target", "weights"].map((id) => byId(id).value);
  const tokens = { start: (await uploaded(byId("tokens"))) ?? start, target, weights };
  const edges = byId("edge-values").value && { [byId("edge-values").value]: byId("edge-column").value || true };
  isTokenFileUsed = byId("tokens").files.length > 0;
  byId("more").open ||= hasTokens(); // nothing is in force unseen
  return { graph, ...tokens, ...edges, cycles: byId("cycles").checked, graph_format: byId("graph-format").value };
}

// One after another, so that the last edit wins and a solve waits for it.
function read(request) {
  listeners.onEdit();
  const reading = latest.then(async () => {
    try {
      const answer = await post("read", await request());
      [box.value, known, failed] = [answer.instance, answer.instance, null];
      byId("notes").replaceChildren(...answer.notes.map((note) => html("li", {}, note)));
      player.load(answer.scene);
      return answer;
    } catch (error) {
      failed = { request, text: box.value };
      byId("notes").replaceChildren();
      player.load(null);
      throw error;
    }
  });
  latest = reading.catch(() => {});
  return reading;
}

async function readGraph(source) {
  graph = await source;
  box.value = typeof graph === "string" || "base64" in graph ? "" : box.value;
  const answer = await read(withTokens);
  if (answer.notes[0]?.endsWith("without tokens")) byId("more").open ||= typeof graph !== "string";
  else if (!byId("start").value && !byId("tokens").files.length) graph = null; // an instance
}

function forgetSources(kept) {
  for (const id of ["graph", "upload", "example"]) if (id !== kept) byId(id).value = "";
  if (isTokenFileUsed) [byId("tokens").value, byId("cycles").checked, isTokenFileUsed] = ["", false, false];
  if (kept === "graph") byId("edge-values").value = ""; // a named graph has none
}

function useExample() {
  forgetSources("example");
  [graph, box.value] = [null, examples[byId("example").value]];
  return read(() => ({ graph: typed() }));
}

// The instance to solve, as JSON text.
export async function current() {
  await latest;
  if (failed?.text === box.value) await read(failed.request);
  else if (box.value !== known) await pasted();
  return box.value;
}

export function show(text) {
  if (box.value.replace(/\s/g, "") !== text.replace(/\s/g, "")) {
    forgetSources();
    graph = null;
  }
  [box.value, known, failed] = [text, text, null];
}

export const preview = () => (box.value ? read(() => ({ graph: typed() })) : undefined);

function pasted() {
  forgetSources();
  if (box.value.includes('"start"')) graph = null;
  return box.value.includes('"start"') ? preview() : readGraph(typed());
}

byId("example").onchange = reporting(useExample);
byId("graph").onchange = reporting(async () => {
  if (!byId("graph").value) return failed && pasted();
  forgetSources("graph");
  graph = byId("graph").value;
  await read(async () => ({ ...(await withTokens()), ...(!byId("start").value && { shuffle: seed() }) }));
});
byId("graph").onkeydown = (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  byId("graph").blur(); // reads it, where Enter would solve it too
  byId("graph").focus();
};
byId("upload").onchange = reporting(async () => {
  if (!byId("upload").files.length) return;
  forgetSources("upload");
  await readGraph(uploaded(byId("upload")));
});
box.onchange = reporting(() => box.value && box.value !== known && pasted());
const readAgain = reporting(() => {
  isTokenFileUsed = false;
  if (graph) return read(withTokens);
  return read(() => {
    if (hasTokens()) throw new Error("These are for a graph: name one, upload one or paste one first.");
    return { graph: typed() };
  });
});
for (const id of GRAPH_FIELDS) byId(id).onchange = readAgain;
byId("clear-tokens").onclick = () => {
  for (const id of GRAPH_FIELDS) Object.assign(byId(id), { value: "", checked: false });
  return readAgain();
};
byId("get-instance").onclick = reporting(async () =>
  download(new Blob([await current(), "\n"], { type: "application/json" }), "instance.json"));
byId("shuffle").onclick = reporting(async () => {
  await current();
  await read(() => ({ graph: typed(), shuffle: seed() }));
});
player.listeners.onExchange = reporting((exchange) => read(() => ({ graph: typed(), exchange })));

const examples = await get("examples");
byId("example").append(...Object.keys(examples).map((title) => new Option(title)));
box.value ||= examples[byId("example").value];
