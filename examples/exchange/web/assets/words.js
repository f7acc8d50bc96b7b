// Refusals and failures, as a person would say them.

import { capital } from "./format.js";

const busy = "The exchange cannot take that right now, and nothing has changed. Try again in a moment.";

const sentences = new Map([
  ["market_not_found", "There is no such market."],
  ["market_not_open", "This market is not open for trading."],
  ["would_cross", "Until this market opens, an order must be at a price that would not trade."],
  ["order_not_found", "That order has already been filled or cancelled."],
  ["limit", "That order would take you over a limit of this market."],
  ["frozen", "Your account is frozen, so you cannot trade."],
  ["unauthenticated", "Sign in with a valid token first."],
  ["forbidden", "You are not allowed to do that."],
  ["rate_limited", "That was too many requests at once. Wait a moment and try again."],
  ["unreachable", "The exchange cannot be reached."],
  ["outcome_unknown", "The exchange did not confirm that."],
  ["internal", "Something went wrong at the exchange."],
  ...["unavailable", "follower", "backlog", "closed", "stopped"].map((code) => [code, busy]),
]);

const fields = new Map([
  ["price", "The price"], ["quantity", "The number of shares"], ["budget", "The amount"], ["user", "Your name"], ["userId", "Your name"],
]);

// explain takes a Failure, and the order that met it if there was one.
export function explain(failure, order) {
  if (order && failure.code === "insufficient_funds") return lacking(order);
  if (sentences.has(failure.code)) return sentences.get(failure.code);
  const subject = fields.get(failure.field);
  return capital(subject ? failure.message.replace(`${failure.field}:`, subject) : failure.message) + ".";
}

export function lacking({ side, outcome }) {
  return side === "buy"
    ? "You do not have enough money available for this order."
    : `You do not have that many ${outcome.toUpperCase()} shares available to sell.`;
}

const reasons = new Map([
  ["unfilled", "there was no more on offer"],
  ["self_trade", "you cannot trade with your own order"],
  ["budget", "it is too little for another share"],
  ["band", "the price would have moved further than this market allows"],
  ["fill_limit", "one order can make only so many trades"],
  ["outcome_dropped", "another outcome was ruled out"],
  ["outcome_added", "its outcome was split in two"],
  ["retracted", "an announced result was withdrawn"],
  ["suspended", "the market was suspended"],
  ["not_open", "trading stopped while the order was waiting"],
  ["requoted", "a new quote replaced it"],
  ["tripped", "too much of its group had filled"],
]);

// whyCancelled says why the rest of an order did not trade.
export const whyCancelled = (order, otherwise = "the order was cancelled") => reasons.get(order.reason) ?? otherwise;

// lineKind names the cause of a line of the statement.
export function lineKind({ kind, amount }) {
  return kind === "refund" && amount.startsWith("-") ? "Taken back by a refund" : capital(kind);
}
