// A listing is what has a page: a question with its markets, or one market. It is {id, title, markets}.

import { Book } from "./book.js";
import { compare, isZero, percent } from "./decimal.js";
import * as format from "./format.js";

export const alone = (market) => ({ id: market.id, title: market.title, markets: [market] });
export const isQuestion = (listing) => Boolean(listing.markets[0].question);
export const pathOf = (listing) => (isQuestion(listing) ? "/questions/" + encodeURIComponent(listing.id) : format.marketPath(listing.id));

// resultOf returns a market's result, whether that has been paid or only announced. A refund is a kind of void.
export function resultOf({ status, announced, yes_value, voided, refunded }) {
  if (announced) return { value: announced.yes_value, void: Boolean(announced.void), refund: Boolean(announced.refund), paysAt: announced.pays_at };
  return status === "settled" ? { value: yes_value, void: Boolean(voided), refund: Boolean(refunded) } : undefined;
}

// isDropped says that an outcome has lost, which it can do before the rest of its question ends.
export function isDropped(market) {
  const result = resultOf(market);
  return Boolean(market.question && result && !result.void && isZero(result.value));
}

// leadOf returns a market whose status and closing time are those of the whole listing.
export const leadOf = ({ markets }) => markets.find((market) => !isDropped(market)) ?? markets[0];

// chanceOf is in percent, and undefined if nothing tells.
export function chanceOf(market, book = Book.top(market), last = market.ticker.last) {
  const result = resultOf(market);
  if (result) return result.void ? undefined : percent(result.value, market.payout);
  return book.chance(last);
}

// chanceText calls nothing certain until it is.
export function chanceText(market, chance = chanceOf(market)) {
  if (chance === undefined) return "–";
  return (!resultOf(market) && { 0: "<1%", 100: ">99%" }[chance]) || `${chance}%`;
}

export const byChance = (markets) => markets
  .map((market) => ({ market, chance: isDropped(market) ? -2 : chanceOf(market) ?? -1 }))
  .sort((a, b) => b.chance - a.chance)
  .map(({ market }) => market);

// winnerOf returns the outcome that takes a market's whole payout, or "" if neither does.
export function winnerOf(market) {
  const result = resultOf(market);
  if (!result || result.void) return "";
  if (isZero(result.value)) return "no";
  return compare(result.value, market.payout) === 0 ? "yes" : "";
}

// verdictOf returns a listing's result in a few words, if it has one.
export function verdictOf(listing) {
  const lead = leadOf(listing);
  const result = resultOf(lead);
  if (!result) return undefined;
  const paid = !result.paysAt;
  if (result.refund) return paid ? "Refunded" : "Announced: refund";
  if (result.void) return paid ? "Void" : "Announced: void";
  if (isQuestion(listing)) {
    const winners = listing.markets.filter((market) => !isDropped(market)).map(format.title);
    return `${paid ? "" : "Announced: "}${format.list(winners)} ${winners.length > 1 ? "tied" : "won"}`;
  }
  const winner = winnerOf(lead).toUpperCase();
  const value = format.money(result.value, lead.quote);
  if (paid) return winner ? `Resolved ${winner}` : `Settled at ${value}`;
  return `Announced: ${winner || value}`;
}

export function statusWord(market) {
  if (market.status !== "settled") return market.status;
  if (market.refunded) return "refunded";
  return market.voided ? "void" : "resolved";
}

export const takesOrders = ({ status }) => status === "open" || status === "preopen";
export const hasClosed = ({ status }) => status === "closed" || status === "settled";

// schedule says when a market opens or else closes, unless it has closed or has no time for that.
export function schedule(market, write = format.when) {
  if (market.status === "preopen" && market.opens_at) return `Opens ${write(market.opens_at)}`;
  return market.closes_at && !hasClosed(market) ? `Closes ${write(market.closes_at)}` : "";
}
