// The YES and NO ladders: what can be bought of each, cheapest first.

import { greatest, percent } from "./decimal.js";
import { byId, el, fill, onKey, withShare } from "./dom.js";
import * as format from "./format.js";

const rungs = 8;
const outcomes = ["yes", "no"];

// onPick calls pick(outcome, price) when a rung is chosen.
export function onPick(pick) {
  for (const outcome of outcomes) onKey(byId(`${outcome}-ladder`), (price) => pick(outcome, price));
}

export function drawLadders(market, book) {
  const sides = outcomes.map((outcome) => book.levels("buy", outcome).slice(0, rungs));
  const largest = greatest(sides.flat().map((level) => level.quantity));

  outcomes.forEach((outcome, i) => {
    const buttons = sides[i].map(({ price, quantity }) => {
      const shown = format.price(price, market);
      const label = `Buy ${outcome.toUpperCase()} at ${shown}, ${format.shares(quantity)} on offer`;
      const button = el("button", { type: "button", "data-key": price, "aria-label": label },
        el("span", { class: "price" }, shown), el("span", {}, format.number(quantity)));
      return withShare(button, percent(quantity, largest));
    });
    fill(byId(`${outcome}-ladder`), buttons.length ? buttons : [el("p", { class: "empty" }, "Nothing on offer")]);
  });
}
