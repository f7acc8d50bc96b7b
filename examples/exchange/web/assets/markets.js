// The list of markets.

import { Account } from "./account.js";
import { Book } from "./book.js";
import { percent } from "./decimal.js";
import { byId, el, fill, withShare } from "./dom.js";
import * as format from "./format.js";
import { accountChannels, drawCash, load, showProblem } from "./header.js";
import { pause } from "./pacing.js";
import { follow } from "./stream.js";

const pageSize = 60;
const refreshMillis = 3000;
const offset = Math.max(0, parseInt(new URLSearchParams(location.search).get("offset"), 10) || 0);

function card(market) {
  const book = new Book(market.payout);
  const top = (level) => (level ? [[level.price, level.quantity]] : []);
  book.apply(top(market.best_bid), top(market.best_ask));
  const chance = market.yes_value ? percent(market.yes_value, market.payout) : book.chance(market.ticker.last);
  const quote = (outcome) => {
    const price = book.best("buy", outcome);
    const link = { class: outcome, href: `${format.marketPath(market.id)}?outcome=${outcome}`, "data-key": `${outcome} ${market.id}` };
    return el("a", link, `${outcome.toUpperCase()} ${price ? format.price(price, market) : "–"}`);
  };

  return el("li", {}, el("div", { class: "card" },
    el("header", {},
      el("h2", {}, el("a", { href: format.marketPath(market.id), "data-key": `market ${market.id}` }, format.title(market))),
      el("span", { class: `tag ${market.status}` }, format.capital(market.status))),
    market.yes_value
      ? el("p", {}, el("strong", {}, format.verdict(market)))
      : el("p", {}, el("strong", {}, format.chance(chance)), el("span", { class: "muted" }, " chance of YES")),
    withShare(el("div", { class: "odds" }), chance ?? 0),
    el("div", { class: "quotes" }, quote("yes"), quote("no")),
    el("footer", {},
      el("span", {}, `${format.shares(market.ticker.volume)} in 24h`),
      el("span", {}, `Pays ${format.money(market.payout, market.quote, 0)}`))));
}

async function refresh() {
  const markets = await load(`/api/v1/markets?limit=${pageSize}&offset=${offset}`);
  const cards = markets.filter((market) => market.kind === "binary").map(card);
  fill(byId("markets"), cards.length ? cards : [el("li", { class: "empty" }, "There are no markets here yet.")]);
  byId("more").href = `/?offset=${offset + pageSize}`;
  byId("more").hidden = markets.length < pageSize;
  return markets;
}

const currency = (await refresh())[0]?.quote ?? "INR";
const account = new Account();
follow(accountChannels(), {
  account(change) {
    account.apply(change);
    drawCash(account, currency);
  },
  error: ({ message }) => showProblem(format.capital(message) + "."),
});

for (;;) {
  await pause(refreshMillis);
  if (!document.hidden) await refresh();
}
