// Steps through a scene's schedule, or lets people try swaps by hand.

import * as board from "./board.js";
import { byId, count, html } from "./common.js";
import { scope } from "./status.js";

const slider = byId("step"), playButton = byId("play"), list = byId("swaps");
let scene = null, result = null, timer = null, tried = [];
export const listeners = { onExchange: () => {} };

const isTrying = () => byId("mode").value === "try" || byId("mode-row").hidden;
const named = ([u, v]) => `${scene.names[u]} – ${scene.names[v]}`;
const edgeAt = (pair) => scene.edges.findIndex((edge) => board.edgeKey(edge) === board.edgeKey(pair));
const swapsOf = (step) => scene.swaps.slice(scene.stops[Math.max(step - 1, 0)], scene.stops[step]);

export function load(newScene, { newResult = null, isEditable = true } = {}) {
  pause();
  [scene, result, tried] = [newScene, newResult, []];
  byId("player").hidden = !scene;
  byId("mode-row").hidden = !isEditable;
  if (!scene) return;
  board.draw(scene);
  slider.max = scene.stops.length - 1;
  for (const id of ["back", "play", "forward", "step"]) byId(id).disabled = !scene.swaps.length;
  show(0);
}

function fillList(entries, current) {
  if (list.dataset.shown !== String(entries)) {
    list.dataset.shown = String(entries);
    list.replaceChildren(...entries.map((text) => html("li", {}, text)));
  }
  list.querySelector("[aria-current]")?.removeAttribute("aria-current");
  const item = list.children[current - 1];
  item?.setAttribute("aria-current", "step");
  list.scrollTop = item ? item.offsetTop - list.clientHeight / 2 : 0;
}

function show(step) {
  slider.value = step; // the slider clamps it
  [step, tried] = [slider.valueAsNumber, []];
  const made = scene.stops[step], steps = scene.stops.length - 1, last = swapsOf(step);
  board.arrange(scene.swaps.slice(0, made), last);
  fillList(scene.stops.slice(1).map((_, at) => swapsOf(at + 1).map(named).join(", ")), step);
  [byId("playing").hidden, byId("trying").hidden] = [!steps, true];
  const edge = last.length === 1 ? `; last swap ${named(last[0])}` : "";
  byId("position").textContent = steps
    ? `${step} of ${steps} ${scene.step_name}s, cost ${scene.costs[made]}${edge}` : "";
  if (step === steps) pause();
}

function showTried(remark = "") {
  pause();
  const colours = [...scene.start], free = colours.map(() => 0);
  const weight = (vertex) => Number(scene.colours[colours[vertex]].weight ?? 0.5);
  let cost = 0;
  for (const [u, v] of tried) {
    cost += (weight(u) + weight(v)) * (scene.edge_costs[edgeAt([u, v])] ?? 1);
    [colours[u], colours[v]] = [colours[v], colours[u]];
    free[u] = free[v] = Math.max(free[u], free[v]) + 1;
  }
  const aim = result?.objective === "depth" ? "depth" : "cost";
  const score = aim === "depth" ? Math.max(...free) : Number(cost.toPrecision(12));
  const away = colours.filter((colour, vertex) => colour !== scene.target[vertex]).length;
  const best = result?.cost === undefined ? "solve it to see the optimum"
    : (result.lower_bound ?? result.cost) === result.cost ? `the optimum${scope(result)} is ${result.cost}`
    : `the optimum${scope(result)} is between ${result.lower_bound} and ${result.cost}`;
  board.arrange(tried, tried.slice(-1));
  fillList(tried.map(named), tried.length);
  [byId("playing").hidden, byId("trying").hidden] = [true, false];
  const state = away ? `${count(away, "token")} not home` : "all home";
  byId("position").textContent =
    `${remark}Your ${count(tried.length, "swap")}: ${aim} ${score}, ${state}; ${best}.`;
}

function pause() {
  clearInterval(timer);
  timer = null;
  playButton.textContent = "Play";
}

function goTo(step) {
  pause();
  show(step);
}

board.listeners.onPair = (pair) => {
  if (!isTrying()) {
    // The tokens may have moved, and it is their places at the start that change.
    for (const [u, v] of scene.swaps.slice(0, scene.stops[slider.valueAsNumber]).reverse()) {
      pair = pair.map((vertex) => (vertex === u ? v : vertex === v ? u : vertex));
    }
    return listeners.onExchange(pair);
  }
  if (byId("trying").hidden) tried = scene.swaps.slice(0, scene.stops[slider.valueAsNumber]);
  const isEdge = edgeAt(pair) >= 0;
  if (isEdge) tried.push(pair);
  showTried(isEdge ? "" : "Those two are not neighbours. ");
};
byId("mode").onchange = () => {
  goTo(0);
  if (isTrying()) showTried();
};
byId("undo").onclick = () => { tried.pop(); showTried(); };
byId("again").onclick = () => goTo(0);
playButton.onclick = () => {
  if (timer) return pause();
  if (slider.value === slider.max) show(0);
  playButton.textContent = "Pause";
  timer = setInterval(() => show(slider.valueAsNumber + 1), 500);
};
byId("back").onclick = () => goTo(slider.valueAsNumber - 1);
byId("forward").onclick = () => goTo(slider.valueAsNumber + 1);
slider.oninput = () => goTo(slider.valueAsNumber);
list.onclick = ({ target }) => {
  if (byId("trying").hidden && target !== list) goTo([...list.children].indexOf(target) + 1);
};
