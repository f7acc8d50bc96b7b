// The YES price over the recent trades, one step for each. Floats serve for coordinates only.

import { add, compare, subtract } from "./decimal.js";
import { byId, fill, svg } from "./dom.js";
import * as format from "./format.js";

const maxGridLines = 5;

// gridPrices returns evenly spaced prices on the market's grid that enclose all the trades.
function gridPrices(market, trades) {
  const sorted = trades.map((trade) => trade.price).sort(compare);
  for (let step = market.tick; ; step = add(step, step)) {
    const grid = [subtract(sorted[0], market.tick)];
    while (grid.length < maxGridLines && compare(grid.at(-1), sorted.at(-1)) <= 0) grid.push(add(grid.at(-1), step));
    if (compare(grid.at(-1), sorted.at(-1)) > 0) return grid;
  }
}

// drawChart takes the trades newest first. Coordinates are percentages, so it fits any width.
export function drawChart(market, trades) {
  if (trades.length === 0) {
    const text = market.status === "open" ? "The chart starts with the first trade" : "No recent trades";
    return fill(byId("chart"), [svg("text", { x: "50%", y: "50%", "text-anchor": "middle" }, text)]);
  }

  const grid = gridPrices(market, trades);
  const [low, high] = [Number(grid[0]), Number(grid.at(-1))];
  const y = (price) => (100 * (high - Number(price))) / (high - low);
  const steps = trades.toReversed().map((trade, i) => `V${y(trade.price)}H${(100 * (i + 1)) / trades.length}`);
  const curve = `M0,${y(trades.at(-1).price)}${steps.join("")}`;

  fill(byId("chart"), [
    ...grid.flatMap((price) => [
      svg("line", { x2: "100%", y1: `${y(price)}%`, y2: `${y(price)}%` }),
      svg("text", { x: "100%", y: `${y(price)}%`, dx: 12, dy: 4 }, format.price(price, market)),
    ]),
    svg("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none" },
      svg("path", { class: "area", d: `${curve}V100H0Z` }),
      svg("path", { class: "curve", d: curve })),
    svg("circle", { cx: "100%", cy: `${y(trades[0].price)}%`, r: 5 }),
    svg("text", { y: "100%", dy: 18 }, format.clock(trades.at(-1).time)),
    svg("text", { x: "100%", y: "100%", dy: 18, "text-anchor": "end" }, format.clock(trades[0].time)),
  ]);
}
