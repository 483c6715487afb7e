// Submits jobs and follows the one named in the address.

import * as player from "./player.js";

const byId = (id) => document.getElementById(id);
const jobId = () => new URLSearchParams(location.hash.slice(1)).get("job");
const jobPath = (rest = "") => `jobs/${encodeURIComponent(jobId())}${rest}`;
let following = new AbortController();

// Numbers stay as they were written, since a double would round a large or fine cost.
const parse = (text) => JSON.parse(text, (_, value, context) =>
  typeof value === "number" && context ? context.source : value);

async function call(path, options = {}) {
  const token = byId("token").value;
  const headers = { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) };
  const response = await fetch(path, { ...options, headers });
  if (response.ok) return response;
  if (response.status === 401) {
    byId("token-row").hidden = false;
    byId("token").focus();
    throw new Error("This server needs its access token.");
  }
  throw Object.assign(new Error((await response.json()).detail), { status: response.status });
}

const reporting = (action) => async (event) => {
  byId("error").textContent = "";
  try {
    await action(event);
  } catch (error) {
    if (error.name !== "AbortError") byId("error").textContent = error.message;
  }
};

function showFigures(word, figures) {
  const known = figures?.lower_bound !== undefined;
  byId("status").textContent = known
    ? `${word}: cost ${figures.cost}, lower bound ${figures.lower_bound}` : word;
  byId("gap").hidden = !known;
  if (known) byId("gap").value = Number(figures.cost) ? figures.lower_bound / figures.cost : 1;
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
      showFigures(data.state, data);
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

async function draw(signal) {
  try {
    player.load(await (await call(jobPath("/scene"), { signal })).json());
  } catch (error) {
    if (error.status !== 422) throw error;
    byId("error").textContent = error.message;
  }
}

const follow = reporting(async () => {
  following.abort();
  const { signal } = (following = new AbortController());
  player.load(null);
  for (const id of ["job", "report"]) byId(id).hidden = true;
  for (const id of ["cancel", "get-result", "get-proof"]) byId(id).disabled = true;
  if (!jobId()) return;
  const { kind, state } = await (await call(jobPath(), { signal })).json();
  byId("job").hidden = false;
  byId("link").href = location.href;
  byId("cancel").disabled = false;
  showFigures(state);
  if (kind === "solve") {
    if (!submitted) byId("instance").value = await (await call(jobPath("/instance"), { signal })).text();
    await draw(signal);
  }
  const job = await finishedJob(signal);
  const status = job.result?.status;
  showFigures(job.state === "done" && status ? status : [job.state, status].filter(Boolean).join(", "), job.result);
  if (document.activeElement === byId("cancel")) byId("solve").focus();
  byId("cancel").disabled = true;
  byId("get-result").disabled = !job.result;
  byId("get-proof").disabled = !job.has_proof;
  byId("error").textContent = job.error ?? "";
  if (kind === "solve") return draw(signal);
  byId("report").hidden = !job.result;
  byId("report").textContent = JSON.stringify(job.result, null, 1);
});

let submitted = false;
byId("form").onsubmit = reporting(async (event) => {
  event.preventDefault();
  const text = byId("instance").value;
  try {
    JSON.parse(text);
  } catch (error) {
    throw new Error(`instance: malformed JSON: ${error.message}`);
  }
  // The text goes in untouched, so that its decimals stay exact.
  const rest = JSON.stringify({ method: byId("method").value, time_limit: byId("seconds").valueAsNumber });
  const response = await call("jobs", { method: "POST", body: `{"instance": ${text}, ${rest.slice(1)}` });
  submitted = true;
  location.hash = `job=${(await response.json()).id}`;
});

for (const part of ["result", "proof"]) {
  byId(`get-${part}`).onclick = reporting(async () => {
    const href = URL.createObjectURL(await (await call(jobPath(`/${part}`))).blob());
    Object.assign(document.createElement("a"), { href, download: `${part}.json` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
}

byId("cancel").onclick = reporting(() => call(jobPath(), { method: "DELETE" }));
byId("upload").onchange = reporting(async ({ target: { files: [file] } }) => {
  if (!file) return;
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0]] ?? "utf-8";
  byId("instance").value = new TextDecoder(encoding).decode(bytes);
});
byId("token").value = sessionStorage.getItem("token") ?? "";
byId("token").onchange = () => {
  sessionStorage.setItem("token", byId("token").value);
  follow();
};
addEventListener("hashchange", follow);

await reporting(async () => {
  const examples = await (await call("examples")).json();
  byId("example").append(...Object.keys(examples).map((title) => new Option(title)));
  byId("example").onchange = () => { byId("instance").value = examples[byId("example").value]; };
  if (!byId("instance").value) byId("example").onchange();
})();
follow();
