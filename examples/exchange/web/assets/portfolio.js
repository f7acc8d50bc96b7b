// The user's open orders, balance and positions.

import { total } from "./account.js";
import { call } from "./api.js";
import { isZero } from "./decimal.js";
import { byId, el, fill, fillTable, notify, row } from "./dom.js";
import * as format from "./format.js";
import { orderTag } from "./trades.js";
import { explain } from "./words.js";

byId("orders").addEventListener("click", async ({ target }) => {
  const id = target.closest("button")?.dataset.key;
  if (!id) return;
  byId("orders").focus({ preventScroll: true }); // the button is about to go
  try {
    const order = await call("DELETE", `/api/v1/orders/${id}`);
    notify(byId("cancelled"), "done", order ? "Order cancelled." : "The cancellation is queued.");
  } catch (failure) {
    notify(byId("cancelled"), "refused", explain(failure));
  }
});

// The notice of a cancellation goes when another order is sent or appears, or it would seem to be about that one.
const clearNotice = () => notify(byId("cancelled"), "", "");
byId("ticket").addEventListener("submit", clearNotice);
let drawn = new Set();

export function drawOrders(market, account) {
  const orders = [...account.orders.values()].filter((order) => order.market === market.id);
  if (orders.some((order) => !drawn.has(order.id))) clearNotice();
  drawn = new Set(orders.map((order) => order.id));
  fillTable(byId("orders"), orders.map((order) => {
    const price = format.price(order.price, market);
    const label = `Cancel the order to ${order.side} ${order.quantity} ${order.outcome.toUpperCase()} at ${price}`;
    return row(orderTag(order), price, `${format.number(order.filled)} of ${format.number(order.quantity)}`,
      el("button", { type: "button", class: "quiet", "data-key": order.id, "aria-label": label }, "Cancel"));
  }));
}

export function drawHoldings(market, account) {
  const line = (name, ...value) => el("div", {}, el("dt", {}, name), el("dd", {}, ...value));
  if (!account.user) return fill(byId("holdings"), [line("Sign in to see your account.")]);

  const cash = account.cash(market.quote);
  const positions = [...account.positions].flatMap(([id, position]) =>
    ["yes", "no"].filter((outcome) => !isZero(total(position[outcome]))).map((outcome) => line(
      id === market.id ? "This market" : el("a", { href: format.marketPath(id), "data-key": `${outcome} ${id}` }, id),
      el("span", { class: `tag ${outcome}` }, `${format.number(total(position[outcome]))} ${outcome.toUpperCase()}`))));
  fill(byId("holdings"), [
    line("Available", format.money(cash.available, market.quote)),
    line("In open orders", format.money(cash.locked, market.quote)),
    ...positions,
  ]);
}
