// The chance of YES over time, as trades have priced it. Floats serve for coordinates only.

import { byId, el, fill, svg } from "./dom.js";
import * as format from "./format.js";

const hourMillis = 3_600_000;
const shortestSpanMillis = 10_000;
const cursorStep = 0.02;

const chart = byId("chart");
let cursor; // from 0 at the left to 1 at the right, while somebody points at the chart
let redraw = () => {};

function moveCursor(to) {
  cursor = to === undefined ? to : Math.min(1, Math.max(0, to));
  redraw();
}

for (const kind of ["pointerdown", "pointermove"]) {
  chart.addEventListener(kind, ({ clientX }) => {
    const { left, width } = chart.getBoundingClientRect();
    moveCursor((clientX - left) / width);
  });
}
chart.addEventListener("pointerleave", ({ pointerType }) => pointerType === "touch" || moveCursor());
chart.addEventListener("blur", () => moveCursor());
chart.addEventListener("keydown", ({ key }) => {
  const step = { ArrowLeft: -cursorStep, ArrowRight: cursorStep }[key];
  if (step) moveCursor((cursor ?? 1) + step);
});
byId("ranges").addEventListener("input", () => redraw());

const priceAt = (points, time) => points.findLast((point) => point.time <= time)?.price;

// timeAxis ends now, or at the last trade once trading is over.
function timeAxis(series, over) {
  const traded = series.filter(({ points }) => points.length > 0);
  const last = Math.max(...traded.map(({ points }) => points.at(-1).time));
  const end = over && traded.length > 0 ? last + 1000 : Math.max(last, Date.now());
  const first = Math.min(end, ...traded.map(({ points }) => points[0].time));
  const range = byId("ranges").querySelector(":checked").value * hourMillis;
  return { end, span: range || Math.max(end - first, shortestSpanMillis) };
}

// gridLines returns a few round percentages that enclose the given ones.
function gridLines(chances) {
  const [low, high] = chances.length > 0 ? [Math.min(...chances) - 1, Math.max(...chances) + 1] : [0, 100];
  const step = [2, 5, 10, 20].find((size) => Math.ceil(high / size) - Math.floor(low / size) <= 5) ?? 25;
  const lines = [];
  for (let line = Math.max(0, Math.floor(low / step) * step); line < high + step && line <= 100; line += step) lines.push(line);
  return lines;
}

function timeLabel(span) {
  if (span < hourMillis) return format.clock;
  return span <= 7 * 24 * hourMillis ? format.dayAndTime : format.day;
}

// drawChart takes series of {market, name, colour, points, quoted}. One without trades is a dashed
// line at the chance that is quoted. Coordinates are percentages, so the chart fits any width.
export function drawChart(series, over) {
  redraw = () => drawChart(series, over);
  const { end, span } = timeAxis(series, over);
  const start = end - span;
  const lines = series.map(({ market, colour, points, quoted }) => {
    const before = priceAt(points, start);
    const shown = [...(before ? [{ time: start, price: before }] : []), ...points.filter(({ time }) => time > start)];
    const steps = shown.map(({ time, price }) => ({ x: (100 * (time - start)) / span, chance: (100 * price) / market.payout }));
    return { colour, steps, now: steps.at(-1)?.chance ?? quoted };
  }).filter(({ now }) => now !== undefined);

  const grid = gridLines(lines.flatMap(({ steps, now }) => [now, ...steps.map((step) => step.chance)]));
  const y = (chance) => ((100 * (grid.at(-1) - chance)) / (grid.at(-1) - grid[0])).toFixed(2);
  const across = (chance, attributes) => svg("line", { x2: "100%", y1: `${y(chance)}%`, y2: `${y(chance)}%`, ...attributes });

  function plot(steps) {
    const left = steps[0].x.toFixed(2);
    const curve = `M${left},${y(steps[0].chance)}${steps.map(({ x, chance }) => `H${x.toFixed(2)}V${y(chance)}`).join("")}H100`;
    const area = series.length === 1 ? [svg("path", { class: "area", d: `${curve}V100H${left}Z` })] : [];
    return svg("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none" }, ...area, svg("path", { class: "curve", d: curve }));
  }

  fill(chart, [
    ...grid.flatMap((chance) => [across(chance), svg("text", { x: "100%", y: `${y(chance)}%`, dx: 12, dy: 4 }, `${chance}%`)]),
    ...["start", "middle", "end"].map((anchor, i) =>
      svg("text", { class: anchor, x: `${50 * i}%`, y: "100%", dy: 20, "text-anchor": anchor }, timeLabel(span)(start + (span * i) / 2))),
    ...lines.map(({ colour, steps, now }) => svg("g", { class: colour },
      steps.length > 0 ? plot(steps) : across(now, { class: "quoted" }),
      svg("circle", { cx: "100%", cy: `${y(now)}%`, r: 5 }))),
    ...(cursor === undefined ? [] : [svg("line", { class: "cursor", x1: `${100 * cursor}%`, x2: `${100 * cursor}%`, y2: "100%" })]),
  ]);
  chart.ariaLabel = "The price of YES over time. The left and right arrow keys read it out.";
  drawReadout(series, start + span * (cursor ?? 1), span);
}

function drawReadout(series, time, span) {
  const prices = series.map(({ market, name, colour, points }) => {
    const price = priceAt(points, time);
    return el("span", { class: `key ${colour}` }, `${name} ${price ? format.price(price, market) : "not yet traded"}`);
  });
  const at = cursor === undefined ? [] : [el("span", {}, (span < hourMillis ? format.clock : format.dayAndTime)(time))];
  fill(byId("readout"), [...at, ...prices]);
}
