// A small line chart.

import { html, svg } from "./common.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [480, 190, 62, 18, 28, 36];
const PAINTS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#555"];
const short = (number) => String(Number(number.toPrecision(5)));

// `series` maps a name to [x, y] points. With `steps`, a value holds until the next.
export function chart(caption, xLabel, series, { steps = false } = {}) {
  const picture = svg(null, "svg", { class: "chart", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": caption });
  const all = [...series.values()].flat();
  const [[x0, x1], [y0, y1]] = [0, 1].map((axis) => [Math.min, Math.max].map((end) => end(...all.map((p) => p[axis]))));
  const across = (x) => LEFT + (WIDTH - LEFT - RIGHT) * (x1 > x0 ? (x - x0) / (x1 - x0) : 0.5);
  const up = (y) => HEIGHT - BOTTOM - 6 - (HEIGHT - TOP - BOTTOM - 6) * (y1 > y0 ? (y - y0) / (y1 - y0) : 0.5);
  svg(picture, "path", { d: `M${LEFT - 6} ${TOP}V${HEIGHT - BOTTOM}H${WIDTH - RIGHT}`, stroke: "#888", fill: "none" });
  for (const y of new Set([y0, y1])) svg(picture, "text", { x: LEFT - 10, y: up(y) + 4, "text-anchor": "end" }, short(y));
  for (const x of new Set([x0, x1])) svg(picture, "text", { x: across(x), y: HEIGHT - 20, "text-anchor": "middle" }, short(x));
  svg(picture, "text", { x: (WIDTH + LEFT) / 2, y: HEIGHT - 4, "text-anchor": "middle" }, xLabel);
  let legend = LEFT;
  [...series].forEach(([name, points], index) => {
    const paint = PAINTS[index % PAINTS.length];
    const d = points.map(([x, y], at) => (at && steps ? `H${across(x)}V${up(y)}` : `${at ? "L" : "M"}${across(x)} ${up(y)}`));
    svg(picture, "path", { d: d.join(""), stroke: paint, "stroke-width": 2, fill: "none" });
    for (const [x, y] of points) svg(picture, "circle", { cx: across(x), cy: up(y), r: steps ? 2 : 3.5, fill: paint });
    svg(picture, "text", { x: legend, y: 14, fill: paint, "font-weight": 600 }, name);
    legend += 8 * name.length + 16;
  });
  return html("figure", {}, picture, html("figcaption", {}, caption));
}
