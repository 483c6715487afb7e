// The list of jobs, and removing those that have ended.

import { byId, get, html, jobId, post, reporting } from "./common.js";

const PAGE = 8, ENDED = ["done", "cancelled", "failed"];
let shown = PAGE, last = "";
export const listeners = { onRemoved: () => {} };

function entry({ id, name, kind, state, created }) {
  const when = new Date(1000 * created).toLocaleString([], { dateStyle: "short", timeStyle: "short" });
  const about = `${{ "reduction-verify": "reduction", pareto: "front" }[kind] ?? kind}, ${when}`;
  const link = html("a", { href: `#job=${id}`, title: name ?? "" }, name || about);
  const words = html("div", {}, link, html("small", {}, name ? about : ""));
  if (id === jobId()) link.setAttribute("aria-current", "page");
  const remove = html("button", { type: "button", ariaLabel: `Remove ${link.textContent}` }, "×");
  remove.onclick = reporting(async () => {
    if (!confirm("Remove this job, with its result and proof?")) return;
    await post(`jobs/${id}/remove`, {});
    if (id === jobId()) listeners.onRemoved();
    await refresh();
  });
  return html("li", {}, words, state, ...(ENDED.includes(state) ? [remove] : []));
}

export async function refresh() {
  const { jobs, total } = await get(`jobs?limit=${shown}`);
  byId("more-jobs").hidden = total <= shown || shown >= 1000;
  if (last === (last = JSON.stringify([jobs, jobId()]))) return; // or the focus would be lost
  byId("job-list").replaceChildren(...(total ? jobs.map(entry) : [html("li", {}, "None yet.")]));
}

byId("more-jobs").onclick = reporting(() => { shown = Math.min(4 * shown, 1000); return refresh(); });
byId("remove-old").onclick = reporting(async () => {
  if (!confirm(`Remove everyone's jobs that finished over ${byId("age").selectedOptions[0].text}?`)) return;
  await post(`jobs/remove?older_than=${byId("age").value}`, {});
  if (jobId()) await get(`jobs/${encodeURIComponent(jobId())}`).catch(listeners.onRemoved);
  await refresh();
});
setInterval(() => document.hidden || refresh().catch(() => {}), 5000);
