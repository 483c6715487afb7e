// The tabs, and the request that each one's form makes.

import { byId } from "./common.js";
import * as editor from "./editor.js";

const LISTED_OPTIMA = 10;
// The controls that a kind of job has no use for.
const IDLE = { pareto: ["max-depth", "fix", "prove-bound"], optima: ["method", "max-depth", "fix", "prove-bound"] };

function value(id) {
  const { disabled, type, checked, value: text, valueAsNumber } = byId(id);
  if (disabled || (type !== "checkbox" && text === "")) return undefined;
  return type === "checkbox" ? checked : type === "number" ? valueAsNumber : text;
}

async function solve() {
  const instance = await editor.current(), aim = value("objective");
  const fields = {
    ...(aim in IDLE ? { kind: aim } : { objective: aim }), ...(aim === "optima" && { list: LISTED_OPTIMA, up_to_order: true }),
    name: value("name") ?? editor.sourceName(), method: value("method"), time_limit: value("seconds"),
    max_depth: value("max-depth"), prove_bound: value("prove-bound"),
    fix: value("fix")?.split(",").map((name) => name.trim()).filter(Boolean),
  };
  // The text goes in untouched, so that its decimals stay exact.
  return `{"instance": ${instance}, ${JSON.stringify(fields).slice(1)}`;
}

function coverGraph() {
  const text = value("cover-graph").trim(), edges = text.split(/[\s,;]+/).map((edge) => edge.split("-"));
  return edges.every((edge) => edge.length === 2) && (edges.length > 1 || /^\d+-\d+$/.test(text)) ? edges : text;
}

export const REQUESTS = {
  solve,
  "reduction-verify": () => ({
    kind: "reduction-verify", graph: coverGraph(), form: value("spider-form"), by_solver: value("by-solver"), proofs: value("reduction-proofs"),
  }),
  certify: () => ({ kind: "certify", shape: value("shape"), max_vertices: value("most-vertices") }),
  bench: () => ({
    kind: "bench", suite: value("suite"), only: value("only"), seconds_each: value("seconds-each"),
    methods: value("methods").split(/[\s,]+/).filter(Boolean),
  }),
};

export const tabOf = (kind) => (kind in IDLE ? "solve" : kind in REQUESTS ? kind : null);

export function openTab(tab) {
  for (const each of Object.keys(REQUESTS)) {
    byId(`form-${each}`).hidden = each !== tab;
    byId(`tab-${each}`).setAttribute("aria-pressed", each === tab);
  }
}

function rest() {
  for (const id of IDLE.optima) byId(id).disabled = IDLE[value("objective")]?.includes(id) ?? false;
  byId("reduction-proofs").disabled = !value("by-solver");
}

byId("objective").onchange = byId("by-solver").onchange = rest;
addEventListener("pageshow", rest); // the browser may have restored the choices
// On a phone they start closed, which leaves room for the board.
for (const part of document.querySelectorAll(".wide-open")) {
  part.open = !matchMedia("(max-width: 50rem)").matches;
  part.addEventListener("invalid", () => { part.open = true; }, true);
}
