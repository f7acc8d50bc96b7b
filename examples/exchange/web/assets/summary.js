// Where a market stands: its title and status, its odds and figures, and its result.

import { isZero, percent, subtract } from "./decimal.js";
import { byId, show } from "./dom.js";
import * as format from "./format.js";

export function drawSummary(market, book) {
  const { last, high, low, volume } = market.ticker;
  const price = (value) => (isZero(value) ? "–" : format.price(value, market));
  const [bid, ask] = [book.best("sell", "yes"), book.best("buy", "yes")];
  const closes = market.closes_at ? ` · closes ${new Date(market.closes_at).toLocaleString()}` : "";

  document.title = `${format.title(market)} · crossbook`;
  byId("status").className = `tag ${market.status}`;
  show("title", format.title(market));
  show("status", format.capital(market.status));
  show("terms", `A winning share pays ${format.money(market.payout, market.quote, 0)}${closes}`);
  show("chance", format.chance(market.yes_value ? percent(market.yes_value, market.payout) : book.chance(last)));
  show("last", price(last));
  show("high", price(high));
  show("low", price(low));
  show("volume", format.number(volume));
  show("spread", bid && ask ? `Spread ${price(subtract(ask, bid))}` : "");
}

export function drawResult(market, account) {
  byId("result").hidden = !market.yes_value;
  if (!market.yes_value) return;

  const money = (value) => format.money(value, market.quote);
  const rates = `Each YES share paid ${money(market.yes_value)}, and each NO share ${money(subtract(market.payout, market.yes_value))}.`;
  const paid = account.payout(market.id);
  const held = ["yes", "no"]
    .filter((outcome) => paid && !isZero(paid[outcome]))
    .map((outcome) => `${format.number(paid[outcome])} ${outcome.toUpperCase()}`);

  byId("result").className = `card result ${format.winner(market)}`;
  show("verdict", format.verdict(market));
  show("payout", paid
    ? `${rates} You were paid ${money(paid.amount)} for your ${held.join(" and ")}.`
    : `${rates} Any winnings are already in your balance.`);
}
