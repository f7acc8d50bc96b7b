// The list of markets.

import { Book } from "./book.js";
import { sum } from "./decimal.js";
import { byId, el, fill, withShare } from "./dom.js";
import { runFinder } from "./finder.js";
import * as format from "./format.js";
import { goLive } from "./header.js";
import { byChance, chanceOf, chanceText, isQuestion, leadOf, pathOf, schedule, verdictOf, winnerOf } from "./listing.js";
import { statusTag } from "./tags.js";

const runnersShown = 3;
const idle = { preopen: "Taking orders, but not trading yet", halted: "Trading is paused" };

function quotes(market) {
  const book = Book.top(market);
  return el("div", { class: "quotes" }, ...["yes", "no"].map((outcome) => {
    const price = !market.question && book.best("buy", outcome);
    const text = `${outcome.toUpperCase()} ${price ? format.price(price, market) : ""}`.trim();
    return el("a", {
      class: outcome, href: `${format.marketPath(market.id)}?outcome=${outcome}`,
      "data-key": `${outcome} ${market.id}`, "aria-label": `${format.title(market)}: buy ${text}`,
    }, text);
  }));
}

const odds = (market) =>
  withShare(el("p", { class: "odds" }, el("strong", {}, chanceText(market)), el("small", {}, "chance")), chanceOf(market) ?? 0);

const runners = ({ markets }) => el("ul", { class: "runners" }, ...byChance(markets).slice(0, runnersShown).map((market) =>
  el("li", {}, el("span", {}, format.title(market)), el("strong", {}, chanceText(market)), market.status === "open" ? quotes(market) : "")));

function card(listing) {
  const lead = leadOf(listing);
  const question = isQuestion(listing);
  const verdict = verdictOf(listing);
  const link = el("a", { href: pathOf(listing), "data-key": pathOf(listing) }, format.title(listing));
  const body = () => {
    if (verdict) return el("p", { class: `verdict ${winnerOf(lead)}` }, verdict);
    if (question) return runners(listing);
    return lead.status === "open" ? quotes(lead) : el("p", { class: "verdict" }, idle[lead.status] ?? "Waiting for the result");
  };
  return el("li", {}, el("div", { class: "card" },
    el("header", {}, el("h2", {}, link), question || verdict ? "" : odds(lead)),
    el("p", { class: "rules" }, lead.description ?? ""),
    body(),
    el("footer", {},
      lead.status === "open" ? "" : statusTag(lead),
      el("span", {}, format.traded({ volume: sum(listing.markets.map((market) => market.volume)) })),
      el("span", {}, schedule(lead)))));
}

await runFinder((listings) => fill(byId("markets"), listings.map(card)), (market) => market.kind === "binary");
goLive();
