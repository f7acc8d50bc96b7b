// The user's positions in one listing.

import { byId, el, figure, fill } from "./dom.js";
import * as format from "./format.js";
import { account } from "./header.js";
import { sellButton, valued } from "./positions.js";
import { credential } from "./session.js";
import { gainOrLoss, tag } from "./tags.js";

// drawHoldings takes the listing's markets by ID, and the page's chosen {market, book}.
export function drawHoldings(markets, view) {
  const blocks = account.holdings().filter((holding) => markets.has(holding.market)).map((holding) => {
    const market = markets.get(holding.market);
    const { quantity, outcome, cost, value, profit } = valued(holding, market, market === view.market ? view.book : undefined);
    return el("div", { class: "holding" },
      el("p", {},
        el("span", {}, tag(outcome, format.held(quantity, outcome)), market.question ? ` ${format.title(market)}` : ""),
        sellButton(holding, market)),
      el("dl", { class: "figures" },
        figure("Average", format.average(cost, quantity, market)),
        figure("Value", format.money(value, market.quote)),
        figure("Profit", gainOrLoss(profit, market.quote))));
  });
  const none = credential() ? "You hold no shares here." : "Sign in to see your position.";
  fill(byId("holdings"), blocks.length > 0 ? blocks : [el("p", { class: "empty" }, none)]);
}
