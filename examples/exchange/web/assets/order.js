// Previewing and placing an order, and saying what came of it.

import { call, postOnce } from "./api.js";
import { add, compare, isZero, multiply, subtract } from "./decimal.js";
import * as format from "./format.js";
import { credential } from "./session.js";
import { explain, lacking, whyCancelled } from "./words.js";

export const quote = (order) => call("POST", "/api/v1/preview", order);

// An order is pointed out if its average price is further than this share of the payout from the best.
const farFromBest = "0.05";

function isFar({ filled, value }, best, market) {
  const apart = subtract(value, multiply(best, filled)).replace("-", "");
  return compare(apart, multiply(multiply(market.payout, farFromBest), filled)) > 0;
}

// preview returns the ticket's two totals and the line under them. best is the best price in the book, if any.
export async function preview(market, order, best) {
  let p;
  try {
    p = await quote(order);
  } catch (failure) {
    return { outlook: explain(failure, order) };
  }
  const money = (value) => format.money(value, market.quote);
  const notes = [timing(p, market)];
  if (market.taker_delay_ms && !isZero(p.filled)) notes.push(`It first waits ${market.taker_delay_ms / 1000} s, in which the offers may change.`);
  if (best && isFar(p, best, market)) notes.push(`That is much worse than the best price, ${format.price(best, market)}.`);
  if (!isZero(p.fee)) notes.push(`Includes a fee of ${money(p.fee)}.`);
  if (!p.affordable && credential()) notes.push(lacking(order));
  if (order.side === "buy") return { put: money(add(p.cash, p.locked)), get: money(p.payout), outlook: notes.join(" ") };

  const later = multiply(p.resting, order.price ?? "0");
  if (!isZero(later) && !isZero(market.fees.maker)) notes.push("The fee on what trades later is not included.");
  return { put: format.shares(add(p.filled, p.resting)), get: money(add(p.cash, later)), outlook: notes.join(" ") };
}

function timing({ filled, value, resting }, market) {
  if (market.status === "preopen" && !isZero(resting)) return "Waits in the book until the market opens.";
  if (isZero(filled)) return isZero(resting) ? "Nothing can trade now." : "Waits in the book for a match.";
  const now = `${format.shares(filled)} can trade now, at ${format.average(value, filled, market)} on average.`;
  return isZero(resting) ? now : `${now} ${format.number(resting)} would wait in the book.`;
}

// place returns the kind of notice to show, and its text.
export async function place(market, order) {
  try {
    const { data } = await postOnce("/api/v1/orders", order, "client_id");
    return data ? describe(market, data.order) : ["done", "Your order is queued, and will be placed shortly."];
  } catch (failure) {
    const advice = failure.doubtful ? " It is safe to send the same order again: it will be placed only once." : "";
    return ["refused", explain(failure, order) + advice];
  }
}

function describe(market, order) {
  if (order.waiting) return ["done", `Your order is waiting until ${format.when(order.waits_until)}, and cannot be cancelled meanwhile.`];
  const money = (value) => format.money(value, market.quote);
  const traded = !isZero(order.filled);
  const rest = format.held(subtract(order.quantity, order.filled), order.outcome);
  const sentences = [];
  if (traded) {
    const fee = isZero(order.fee) ? "" : `, and paid a fee of ${money(order.fee)}`;
    sentences.push(`${order.side === "buy" ? "Bought" : "Sold"} ${format.held(order.filled, order.outcome)} for ${money(order.value)}${fee}.`);
  }
  if (order.resting) {
    sentences.push(`Your order to ${order.side} ${rest} at ${format.price(order.price, market)} is in the book.`);
  } else if (order.status === "cancelled" && !order.budget) {
    sentences.push(`${rest} did not trade: ${whyCancelled(order)}.`);
  } else if (order.status === "cancelled" && !(traded && order.reason === "budget")) {
    sentences.push(`${money(subtract(order.budget, add(order.value, order.fee)))} was not spent: ${whyCancelled(order)}.`);
  }
  return [order.resting || traded ? "done" : "refused", sentences.join(" ")];
}
