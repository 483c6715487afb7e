// Submits jobs, and follows the one named in the address.

import { chart } from "./chart.js";
import { byId, call, get, jobId, jobPath, parse, post, reporting } from "./common.js";
import * as editor from "./editor.js";
import * as jobs from "./jobs.js";
import * as player from "./player.js";
import { REPORTS } from "./reports.js";

const KINDS = ["solve", "reduction-verify", "certify", "bench"];
let following = new AbortController(), submitted = null;

function openTab(kind) {
  for (const each of KINDS) {
    byId(`form-${each}`).hidden = each !== kind;
    byId(`tab-${each}`).setAttribute("aria-pressed", each === kind);
  }
}

function clearJob() {
  following.abort();
  for (const id of ["job", "history"]) byId(id).hidden = true;
  for (const id of ["cancel", "get-result", "get-proof"]) byId(id).disabled = true;
  byId("report").replaceChildren();
}

// The job on show no longer belongs to what is in the form.
function leaveJob() {
  clearJob();
  if (jobId()) history.pushState(null, "", location.pathname);
}

function duration(seconds) {
  const [length, unit] = [[86400, "days"], [3600, "h"], [60, "min"]].find(([own]) => seconds > 2 * own) ?? [1, "s"];
  return `${Math.max(1, Number((seconds / length).toPrecision(1)))} ${unit}`;
}

function showFigures(word, figures, aim = "cost") {
  const known = figures?.lower_bound !== undefined, seconds = figures?.next_bound_seconds;
  const counted = figures?.total ? `: ${figures.done} of ${figures.total}` : figures?.message ? `: ${figures.message}` : "";
  byId("status").textContent = known
    ? `${word}: ${aim} ${figures.cost}, lower bound ${figures.lower_bound}${seconds ? `; next bound in about ${duration(seconds)}` : ""}`
    : word + counted;
  byId("gap").hidden = !known;
  if (known) byId("gap").value = Number(figures.cost) ? figures.lower_bound / figures.cost : 1;
  const points = (figures?.history ?? []).map((point) => point.map(Number));
  if (points.length && figures.seconds) points.push([Number(figures.seconds), ...points.at(-1).slice(1)]);
  byId("history").hidden = points.length < 2;
  if (points.length < 2) return;
  const series = new Map([aim, "lower bound"].map((name, at) => [name, points.map((point) => [point[0], point[at + 1]])]));
  byId("history").replaceChildren(chart(`The ${aim} and the bound over time`, "seconds", series, { steps: true }));
}

// EventSource cannot send an access token, so the stream is read by hand.
async function readEvents(signal) {
  const response = await call(jobPath("/events"), { signal });
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let pending = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const events = (pending + chunk.value).split("\n\n");
    pending = events.pop();
    for (const event of events) {
      const data = parse(event.slice(event.indexOf("data: ") + 6));
      if (event.startsWith("event: end")) return data;
      showFigures(data.state, data, data.objective);
    }
  }
  return null;
}

async function finishedJob(signal) {
  for (;;) {
    try {
      const job = await readEvents(signal);
      if (job) return job;
    } catch (error) {
      if (!(error instanceof TypeError)) throw error; // that one is the network
    }
    showFigures("waiting for the server");
    await new Promise((resolve) => setTimeout(resolve, 1500));
  }
}

async function draw(kind, result, signal) {
  if (kind !== "solve" && kind !== "reduction-verify") return;
  try {
    const isSolve = kind === "solve", scene = await get(jobPath("/scene"), signal);
    if (scene.swaps.length && !result) return; // the result is on its way, and would undo any steps taken
    player.load(scene, { newResult: isSolve ? result : null, isEditable: isSolve });
  } catch (error) {
    if (error.status !== 422) throw error;
    byId("error").textContent ||= error.message;
  }
}

const follow = reporting(async () => {
  clearJob();
  const { signal } = (following = new AbortController());
  player.load(null);
  await jobs.refresh();
  if (!jobId()) return byId("form-solve").hidden ? undefined : editor.preview();
  const { kind, state } = await get(jobPath(), signal);
  if (KINDS.includes(kind)) openTab(kind);
  byId("job").hidden = byId("cancel").disabled = false;
  byId("link").href = location.href;
  showFigures(state);
  if (jobId() === submitted) byId("job").scrollIntoView({ block: "nearest" });
  else if (kind === "solve") editor.show(await (await call(jobPath("/instance"), { signal })).text());
  await draw(kind, null, signal);
  const { result, error, ...job } = await finishedJob(signal);
  if (document.activeElement === byId("cancel")) byId("link").focus();
  byId("cancel").disabled = true;
  byId("get-result").disabled = !result;
  byId("get-proof").disabled = !job.has_proof;
  byId("error").textContent = error ?? "";
  await draw(kind, result, signal);
  if (kind === "solve" || !result) {
    const words = job.state === "done" ? [result.status] : [job.state, result?.status].filter(Boolean);
    showFigures(words.join(", "), result, result?.objective);
    if (result?.unchecked_lower_bound) byId("status").append(`; the bound ${result.unchecked_lower_bound} has no proof`);
  } else {
    const [headline, ...elements] = await REPORTS[kind](result, signal);
    showFigures(headline);
    byId("report").replaceChildren(...elements);
  }
  await jobs.refresh();
});

function coverGraph() {
  const text = byId("cover-graph").value.trim(), edges = text.split(/[\s,;]+/).map((edge) => edge.split("-"));
  return edges.every((edge) => edge.length === 2) && (edges.length > 1 || /^\d+-\d+$/.test(text)) ? edges : text;
}

const value = (id) => (byId(id).type === "number" ? byId(id).valueAsNumber : byId(id).value);
const REQUESTS = {
  // The text goes in untouched, so that its decimals stay exact.
  solve: async () => `{"instance": ${await editor.current()}, ${JSON.stringify(
    { method: value("method"), objective: value("objective"), time_limit: value("seconds"), prove_bound: byId("prove-bound").checked }).slice(1)}`,
  "reduction-verify": () => ({
    kind: "reduction-verify", graph: coverGraph(), valve: true, by_solver: byId("by-solver").checked,
    proofs: byId("by-solver").checked && byId("reduction-proofs").checked,
  }),
  certify: () => ({ kind: "certify", shape: value("shape"), max_vertices: value("most-vertices") }),
  bench: () => ({
    kind: "bench", suite: value("suite"), only: value("only"), seconds_each: value("seconds-each"),
    methods: value("methods").split(/[\s,]+/).filter(Boolean),
  }),
};

for (const kind of KINDS) {
  byId(`tab-${kind}`).onclick = () => {
    openTab(kind);
    leaveJob();
    follow();
  };
  byId(`form-${kind}`).onsubmit = reporting(async (event) => {
    event.preventDefault();
    leaveJob();
    player.load(null);
    submitted = (await post("jobs", await REQUESTS[kind]())).id;
    location.hash = `job=${submitted}`;
  });
}

for (const part of ["result", "proof"]) {
  byId(`get-${part}`).onclick = reporting(async () => {
    const file = await (await call(jobPath(`/${part}`))).blob(), href = URL.createObjectURL(file);
    const download = file.type === "application/zip" ? "proofs.zip" : `${part}.json`;
    Object.assign(document.createElement("a"), { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
}

byId("by-solver").onchange = () => { byId("reduction-proofs").disabled = !byId("by-solver").checked; };
editor.listeners.onEdit = leaveJob;
jobs.listeners.onRemoved = () => { leaveJob(); follow(); };
byId("cancel").onclick = reporting(() => call(jobPath(), { method: "DELETE" }));
byId("token").value = sessionStorage.getItem("token") ?? "";
byId("token").onchange = () => {
  sessionStorage.setItem("token", byId("token").value);
  if (jobId()) follow();
};
addEventListener("hashchange", follow);

for (const [id, names] of Object.entries(await get("choices"))) byId(id).append(...names.map((name) => new Option(name)));
await follow();
document.body.dataset.ready = "";
