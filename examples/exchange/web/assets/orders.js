// The table of the user's open orders.

import { call, route } from "./api.js";
import { isZero } from "./decimal.js";
import { byId, el, fillTable, notify, onKey, row } from "./dom.js";
import * as format from "./format.js";
import { orderTag, tag } from "./tags.js";
import { explain } from "./words.js";

const section = byId("orders");
let drawn = new Set();
let arrivals = 0;

// The notice of a cancellation goes when another order is sent or appears, or it would seem to be about that one.
export function clearCancellation() {
  arrivals++;
  notify(byId("cancelled"), "", "");
}

// cancel deletes at path, and says so with done(the reply's data).
export async function cancel(path, done) {
  const before = arrivals;
  section.focus({ preventScroll: true }); // the button is about to go
  try {
    const data = await call("DELETE", path);
    if (arrivals === before) notify(byId("cancelled"), "done", data ? done(data) : "The cancellation is queued.");
  } catch (failure) {
    notify(byId("cancelled"), "refused", explain(failure));
  }
}

onKey(section, (id) => cancel(route`/orders/${id}`, () => "Order cancelled."));

// drawOrders takes functions that give an order's market, and the nodes that name a market.
export function drawOrders(orders, marketOf, nameOf) {
  if (orders.some((order) => !drawn.has(order.id))) clearCancellation();
  drawn = new Set(orders.map((order) => order.id));
  fillTable(section, orders.map((order) => {
    const market = marketOf(order.market);
    const price = format.limit(order, market);
    const budget = isZero(order.quantity) && format.money(order.budget, market.quote); // a stop by budget has no quantity yet
    const size = budget ? `for ${budget}` : format.held(order.quantity, order.outcome ?? market.base);
    const label = `Cancel the order to ${order.side} ${size} at ${price}`;
    return row([orderTag(order), " ", ...nameOf(market)], price, `${format.number(order.filled)} of ${budget || format.number(order.quantity)}`,
      order.waits_until ? tag("", "Waiting") : el("button", { type: "button", class: "quiet", "data-key": order.id, "aria-label": label }, "Cancel"));
  }));
}
