// A job's state in words, and a solve's cost and bound as they move.

import { chart } from "./chart.js";
import { byId, count } from "./common.js";

function duration(seconds) {
  const [length, unit] = [[86400, "days"], [3600, "h"], [60, "min"]].find(([own]) => seconds > 2 * own) ?? [1, "s"];
  return `${Math.max(1, Number((seconds / length).toPrecision(1)))} ${unit}`;
}

// Among which schedules a result's bound holds.
export function scope({ objective, depth, max_depth: most, restriction }) {
  const layers = objective === "depth-then-cost" ? depth : objective === "depth" ? undefined : most;
  return (layers === undefined ? "" : ` within ${count(layers, "layer")}`) + (restriction ? ` with ${restriction}` : "");
}

function remarks(figures) {
  const { depth, depth_lower_bound: least, success_probability: chance } = figures;
  const { unchecked_lower_bound: unchecked, next_bound_seconds: seconds } = figures;
  return [
    least !== undefined && `depth ${depth}, lower bound ${least}`,
    chance !== undefined && `no swap fails with probability ${Number(chance).toPrecision(3)}`,
    unchecked && `the bound ${unchecked} has no proof`,
    seconds && `next bound in about ${duration(seconds)}`,
  ].filter(Boolean);
}

export function showStatus(word, figures) {
  const known = figures?.lower_bound !== undefined, aim = figures?.objective === "depth" ? "depth" : "cost";
  const counted = figures?.total ? `: ${figures.done} of ${figures.total}` : figures?.message ? `: ${figures.message}` : "";
  byId("status").textContent = known
    ? [`${word}: ${aim} ${figures.cost}, lower bound ${figures.lower_bound}${scope(figures)}`, ...remarks(figures)].join("; ")
    : word + counted.replace("max_depth: ", "");
  byId("gap").hidden = !known;
  if (known) byId("gap").value = Number(figures.cost) ? figures.lower_bound / figures.cost : 1;
  const points = (figures?.history ?? []).map((point) => point.map(Number));
  if (points.length && figures.seconds) points.push([Number(figures.seconds), ...points.at(-1).slice(1)]);
  byId("history").hidden = points.length < 2;
  if (points.length < 2) return;
  const series = new Map([aim, "lower bound"].map((name, at) => [name, points.map((point) => [point[0], point[at + 1]])]));
  byId("history").replaceChildren(chart(`The ${aim} and the bound over time`, "seconds", series, { steps: true }));
}
