// For each kind of job but a solve: a headline, and the elements that show its result.

import { chart } from "./chart.js";
import { count, get, html, jobPath, svg } from "./common.js";

const yesOrNo = (value) => (value === null ? "undecided" : value ? "yes" : "no");
const percent = (share) => (share === null ? "–" : `${(100 * share).toFixed(1)}%`);
const faults = (texts) => texts.map((text) => html("p", { className: "bad" }, text));

function table(headings, rows) {
  const row = (tag, cells) => html("tr", {}, ...cells.map((cell) => html(tag, {}, String(cell))));
  return html("div", { className: "table", tabIndex: 0 },
    html("table", {}, html("thead", {}, row("th", headings)), html("tbody", {}, ...rows.map((cells) => row("td", cells)))));
}

function marked({ width, height, places, edges, names }, cover, caption) {
  const picture = svg(null, "svg", { class: "graph", viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": caption });
  for (const [u, v] of edges) svg(picture, "line", { x1: places[u][0], y1: places[u][1], x2: places[v][0], y2: places[v][1] });
  places.forEach(([x, y], vertex) => {
    const isIn = cover.includes(names[vertex]);
    svg(picture, "circle", { cx: x, cy: y, r: 16, fill: isIn ? "#00548a" : "#fff", stroke: "#444", class: isIn ? "cover" : "" });
    svg(picture, "text", { x, y, dy: ".35em", fill: isIn ? "#fff" : "#000" }, names[vertex]);
  });
  return html("figure", {}, picture, html("figcaption", {}, caption));
}

async function reduction(result, signal) {
  const rows = result.budgets.map((row) => [
    row.q, row.budget, yesOrNo(Number(row.q) >= Number(result.minimum_cover)), yesOrNo(row.solvable),
    row.schedule_cost ?? "–", row.decided_by ?? "argument",
  ]);
  const cover = (result.solver_cover ?? result.cover).map(String);
  const caption = `${result.solver_cover ? "The cover read off the solver's schedule" : "A minimum cover"}: ${cover.join(", ")}`;
  const isOpen = result.budgets.some((row) => row.solvable === null);
  return [
    `the reduction ${result.holds ? "holds" : isOpen ? "is undecided" : "fails"}; the minimum cover is ${result.minimum_cover}`,
    table(["q", "budget", "cover of size q", "within budget", "at cost", "decided by"], rows),
    marked(await get(jobPath("/graph"), signal), cover, caption),
    html("p", { className: "hint" }, `The spider has ${result.spider_vertices} vertices. ${result.note ?? ""}`),
  ];
}

function certify(result) {
  const verdict = result.optimal === null ? "undecided" : result.optimal ? "certified" : "NOT optimal";
  const rows = result.coverage.map((row) => [row.variant, row.vertices, row.cases, row.exhaustive ? "all, up to symmetry" : "sampled"]);
  return [
    `${verdict}: ${result.checked} checked, ${result.mismatches.length} mismatches, ${result.undecided.length} undecided`,
    ...faults(result.mismatches.slice(0, 5).map((mismatch) => mismatch.reason)),
    table(["variant", "vertices", "cases", "which"], rows),
  ];
}

function bench({ summary, runs, contradictions }) {
  const meansBySize = (value) => new Map(summary.map(({ solver }) => {
    const own = runs.filter((run) => run.solver === solver && run.cost !== null);
    const sizes = [...new Set(own.map((run) => Number(run.vertices)))].sort((a, b) => a - b);
    return [solver, sizes.map((size) => {
      const values = own.filter((run) => Number(run.vertices) === size).map((run) => Number(run[value]));
      return [size, values.reduce((a, b) => a + b) / values.length];
    })];
  }));
  const rows = summary.map((row) => [
    row.solver, `${row.answered} of ${row.runs}`, row.proved,
    2 * row.proved > row.runs ? Number(row.median).toFixed(3) : "–", percent(row.above_best),
  ]);
  const failed = runs.filter((run) => run.status === "error").map((run) => `${run.solver} failed on ${run.instance}: ${run.message}`);
  return [
    `${count(runs.length, "run")}, ${count(contradictions.length, "contradiction")}`,
    ...faults([...contradictions, ...failed]),
    table(["solver", "answered", "proved", "median seconds to a proof", "above the best"], rows),
    ...(runs.some((run) => run.cost !== null)
      ? [chart("Mean cost", "vertices", meansBySize("cost")), chart("Mean seconds", "vertices", meansBySize("seconds"))] : []),
  ];
}

function verify({ valid, cost, proven_optimal: isProved, proven_lower_bound: bound, reason }) {
  const claim = isProved ? "proved optimal" : bound === undefined ? reason ?? "optimality not checked" : `lower bound ${bound} proved`;
  return [valid ? `valid: cost ${cost}, ${claim}` : `invalid: ${reason}`];
}

export const REPORTS = { "reduction-verify": reduction, certify, bench, verify };
