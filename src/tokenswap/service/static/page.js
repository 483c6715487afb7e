// Submits jobs, and follows the one named in the address.

import { byId, call, download, get, jobId, jobPath, parse, post, reporting } from "./common.js";
import * as editor from "./editor.js";
import { openTab, REQUESTS, tabOf } from "./forms.js";
import * as jobs from "./jobs.js";
import * as player from "./player.js";
import { REPORTS } from "./reports.js";
import { showStatus } from "./status.js";

let following = new AbortController(), submitted = null;

function clearJob() {
  following.abort();
  for (const id of ["job", "history"]) byId(id).hidden = true;
  for (const id of ["cancel", "get-result", "get-proof", "check"]) byId(id).disabled = true;
  byId("report").replaceChildren();
}

// The job on show no longer belongs to what is in the form.
function leaveJob() {
  clearJob();
  if (jobId()) history.pushState(null, "", location.pathname);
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
      showStatus(data.state, data);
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
    showStatus("waiting for the server");
    await new Promise((resolve) => setTimeout(resolve, 1500));
  }
}

// `schedule` chooses among those of a front, or among the listed optima.
async function draw(kind, result, signal, schedule = 0) {
  const isEditable = tabOf(kind) === "solve", point = result?.front?.[schedule];
  if (!isEditable && kind !== "reduction-verify") return;
  try {
    const scene = await get(jobPath(`/scene?schedule=${schedule}`), signal);
    if (scene.swaps.length && !result) return; // the result is on its way, and would undo any steps taken
    const shown = point ? { ...point, max_depth: point.depth } : result;
    player.load(scene, { newResult: isEditable ? shown : null, isEditable });
  } catch (error) {
    if (error.status !== 422) throw error;
    if (isEditable) byId("error").textContent ||= error.message; // a large spider is no error
  }
}

const follow = reporting(async () => {
  clearJob();
  const { signal } = (following = new AbortController());
  player.load(null);
  await jobs.refresh();
  if (!jobId()) return byId("form-solve").hidden ? undefined : editor.preview();
  const { kind, state } = await get(jobPath(), signal);
  if (tabOf(kind)) openTab(tabOf(kind));
  byId("job").hidden = byId("cancel").disabled = false;
  byId("link").href = location.href;
  showStatus(state);
  byId(matchMedia("(max-width: 50rem)").matches ? "view" : "job").scrollIntoView({ block: "nearest" });
  if (jobId() !== submitted && tabOf(kind) === "solve") editor.show(await (await call(jobPath("/instance"), { signal })).text());
  await draw(kind, null, signal);
  const { result, error, ...job } = await finishedJob(signal);
  if (document.activeElement === byId("cancel")) byId("link").focus();
  byId("cancel").disabled = true;
  byId("get-result").disabled = !result;
  byId("get-proof").disabled = !job.has_proof;
  byId("check").disabled = kind !== "solve" || !(result?.swaps || job.has_proof);
  byId("error").textContent = error ?? "";
  await draw(kind, result, signal);
  if (kind === "solve" || !result) {
    const words = job.state === "done" ? [result.status] : [job.state, result?.status].filter(Boolean);
    showStatus(words.join(", "), result);
  } else {
    const show = reporting((schedule) => draw(kind, result, signal, schedule));
    const [headline, ...elements] = await REPORTS[kind](result, { signal, show });
    showStatus(headline);
    byId("report").replaceChildren(...elements);
  }
  await jobs.refresh();
});

async function submit(path, request) {
  submitted = (await post(path, await request)).id;
  location.hash = `job=${submitted}`;
}

for (const [tab, request] of Object.entries(REQUESTS)) {
  byId(`tab-${tab}`).onclick = () => {
    openTab(tab);
    leaveJob();
    follow();
  };
  byId(`form-${tab}`).onsubmit = reporting((event) => {
    event.preventDefault();
    leaveJob();
    player.load(null);
    return submit("jobs", request());
  });
}

for (const part of ["result", "proof"]) {
  byId(`get-${part}`).onclick = reporting(async () => {
    const file = await (await call(jobPath(`/${part}`))).blob();
    download(file, file.type === "application/zip" ? "proofs.zip" : `${part}.json`);
  });
}

byId("check").onclick = reporting(() => {
  byId("link").focus();
  return submit(jobPath("/verify"), {});
});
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
