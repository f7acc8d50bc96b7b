// Previewing and placing an order, and saying what came of it.

import { call } from "./api.js";
import { add, isZero, multiply, subtract } from "./decimal.js";
import * as format from "./format.js";
import { credential, randomID } from "./session.js";
import { explain, lacking } from "./words.js";

// An order with no answer keeps its key, so that sending it again cannot place it twice.
const unanswered = new Map();

// preview returns the ticket's "You put", "You get" and the line under them.
export async function preview(market, order) {
  let p;
  try {
    p = await call("POST", "/api/v1/preview", order);
  } catch (failure) {
    return { outlook: explain(failure, order) };
  }
  const money = (value) => format.money(value, market.quote);
  const notes = [timing(p)];
  if (!isZero(p.fee)) notes.push(`Includes a fee of ${money(p.fee)}.`);
  if (!p.affordable && credential()) notes.push(lacking(order));

  if (order.side === "buy") {
    const outlook = [`Paid if the answer is ${order.outcome.toUpperCase()}.`, ...notes].join(" ");
    return { put: money(add(p.cash, p.locked)), get: money(p.payout), outlook };
  }
  const later = multiply(p.resting, order.price ?? "0");
  if (!isZero(later) && !isZero(market.fees.maker)) notes.push("A fee is taken from what trades later.");
  return { put: format.shares(add(p.filled, p.resting)), get: money(add(p.cash, later)), outlook: notes.join(" ") };
}

function timing({ filled, resting }) {
  if (isZero(filled)) return isZero(resting) ? "Nothing can trade now." : "Waits in the book for a match.";
  if (isZero(resting)) return `${format.shares(filled)} can trade now.`;
  return `${format.shares(filled)} can trade now, and ${format.number(resting)} would wait in the book.`;
}

// place returns the kind of notice to show, and its text.
export async function place(market, order) {
  const terms = JSON.stringify(order);
  const key = unanswered.get(terms) ?? randomID(16);
  try {
    const result = await call("POST", "/api/placeorder", { ...order, client_id: key });
    unanswered.delete(terms);
    return result ? describe(market, result.order) : ["done", "Your order is queued, and will be placed shortly."];
  } catch (failure) {
    if (!["unreachable", "outcome_unknown", "internal"].includes(failure.code)) return ["refused", explain(failure, order)];
    unanswered.set(terms, key);
    return ["refused", `${explain(failure)} It is safe to send the same order again: it will be placed only once.`];
  }
}

function describe(market, order) {
  const outcome = order.outcome.toUpperCase();
  const rest = `${format.number(subtract(order.quantity, order.filled))} ${outcome}`;
  const sentences = [];
  if (!isZero(order.filled)) {
    const verb = order.side === "buy" ? "Bought" : "Sold";
    sentences.push(`${verb} ${format.number(order.filled)} ${outcome} for ${format.money(order.value, market.quote)}.`);
  }
  if (order.resting) {
    sentences.push(`Your order to ${order.side} ${rest} at ${format.price(order.price, market)} is in the book.`);
  } else if (order.status === "cancelled") {
    const why = order.reason === "self_trade" ? "you cannot trade with your own order" : "there was no more on offer";
    sentences.push(`${rest} did not trade: ${why}.`);
  }
  return [order.resting || !isZero(order.filled) ? "done" : "refused", sentences.join(" ")];
}
