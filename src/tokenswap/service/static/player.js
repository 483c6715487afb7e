// Draws a scene from /jobs/{id}/scene and steps through its swaps.
// Users' names only ever go into textContent.

const byId = (id) => document.getElementById(id);
const board = byId("board"), slider = byId("step"), playButton = byId("play");
let scene = null, tokens = [], lines = new Map(), timer = null;

function add(parent, tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

const edgeKey = ([u, v]) => `${Math.min(u, v)} ${Math.max(u, v)}`;

export function load(newScene) {
  pause();
  scene = newScene;
  byId("player").hidden = !scene;
  if (!scene) return;
  board.replaceChildren();
  board.setAttribute("viewBox", `0 0 ${scene.width} ${scene.height}`);
  lines = new Map(scene.edges.map(([u, v]) => {
    const [x1, y1] = scene.places[u], [x2, y2] = scene.places[v];
    return [edgeKey([u, v]), add(board, "line", { x1, y1, x2, y2 })];
  }));
  scene.places.forEach(([x, y], vertex) => {
    const { fill, label } = scene.colours[scene.target[vertex]];
    const note = `${scene.names[vertex]}: ${label}`;
    add(board, "circle", { cx: x, cy: y, r: 20.5, fill, stroke: "#444" });
    add(board, "circle", { cx: x, cy: y, r: 16.5, fill: "#fff" });
    add(board, "text", { x, y: y + 33, class: "note", "font-size": Math.min(10, 130 / note.length) }, note);
  });
  tokens = scene.start.map((colour) => {
    const { fill, ink, label } = scene.colours[colour];
    const token = add(board, "g", { class: "token" });
    add(token, "circle", { r: 15, fill });
    add(token, "text", { dy: ".35em", fill: ink, "font-size": Math.min(14, 52 / label.length) }, label);
    return token;
  });
  slider.max = scene.stops.length - 1;
  for (const id of ["back", "play", "forward", "step"]) byId(id).disabled = !scene.swaps.length;
  show(0);
}

function show(step) {
  slider.value = step; // the slider clamps it
  step = slider.valueAsNumber;
  const held = [...tokens];
  for (const [u, v] of scene.swaps.slice(0, scene.stops[step])) [held[u], held[v]] = [held[v], held[u]];
  held.forEach((token, vertex) => {
    const [x, y] = scene.places[vertex];
    token.style.transform = `translate(${x}px, ${y}px)`;
  });
  const made = scene.stops[step], steps = scene.stops.length - 1;
  const last = scene.swaps.slice(scene.stops[Math.max(step - 1, 0)], made), keys = last.map(edgeKey);
  for (const [key, line] of lines) line.classList.toggle("swapped", keys.includes(key));
  const edge = last.length === 1 ? `; last swap ${scene.names[last[0][0]]} – ${scene.names[last[0][1]]}` : "";
  byId("position").textContent = steps
    ? `${step} of ${steps} ${scene.step_name}s, cost ${scene.costs[made]}${edge}` : "";
  if (step === steps) pause();
}

function pause() {
  clearInterval(timer);
  timer = null;
  playButton.textContent = "Play";
}

function stepBy(change) {
  pause();
  show(slider.valueAsNumber + change);
}

playButton.onclick = () => {
  if (timer) return pause();
  if (slider.value === slider.max) show(0);
  playButton.textContent = "Pause";
  timer = setInterval(() => show(slider.valueAsNumber + 1), 500);
};
byId("back").onclick = () => stepBy(-1);
byId("forward").onclick = () => stepBy(1);
slider.oninput = () => stepBy(0);
