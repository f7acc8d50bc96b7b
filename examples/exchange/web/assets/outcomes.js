// The outcomes of a question, each with its odds and its prices.

import { Book } from "./book.js";
import { byId, el, fill, onKey } from "./dom.js";
import * as format from "./format.js";
import { chanceOf, chanceText, resultOf, winnerOf } from "./listing.js";
import { tag } from "./tags.js";

// onChoose calls choose(market ID, outcome). There is no outcome for a press on the name.
export function onChoose(choose) {
  onKey(byId("outcomes"), (key) => choose(...JSON.parse(key)));
}

function ending(market) {
  if (resultOf(market).void) return tag("", resultOf(market).refund ? "Refunded" : "Void");
  const winner = winnerOf(market);
  return tag(winner, { yes: "Won", no: "Lost" }[winner] ?? `Pays ${format.money(resultOf(market).value, market.quote)}`);
}

// drawOutcomes takes the live book of the chosen market. The others have their best prices with them.
export function drawOutcomes(markets, chosen, liveBook, colourOf) {
  byId("outcomes").hidden = false;
  fill(byId("outcomes").querySelector("ul"), markets.map((market) => {
    const book = market === chosen ? liveBook : Book.top(market);
    const name = format.title(market);
    const quote = (outcome) => {
      const price = book.best("buy", outcome);
      const text = `${outcome.toUpperCase()} ${price ? format.price(price, market) : "–"}`;
      return el("button", { class: outcome, "data-key": JSON.stringify([market.id, outcome]), "aria-label": `${name}: buy ${text}` }, text);
    };
    return el("li", {},
      el("button", {
        class: `name key ${colourOf(market.id)}`, "data-key": JSON.stringify([market.id]), ...(market === chosen && { "aria-current": "true" }),
      }, name),
      el("strong", {}, chanceText(market, chanceOf(market, book))),
      ...(resultOf(market) ? [ending(market)] : [quote("yes"), quote("no")]));
  }));
}
