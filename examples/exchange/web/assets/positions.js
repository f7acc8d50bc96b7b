// What a holding is worth, and selling all of it.

import { call, route } from "./api.js";
import { Book } from "./book.js";
import { compare, isZero, multiply, subtract } from "./decimal.js";
import { ask, byId, el, notify, onKey } from "./dom.js";
import * as format from "./format.js";
import { account } from "./header.js";
import { resultOf } from "./listing.js";
import { place, quote } from "./order.js";
import { explain } from "./words.js";

// A sale that would bring less than this share of what the user agreed to is put to them again.
const tolerance = "0.99";

function priceNow(market, outcome, book) {
  const result = resultOf(market);
  const inOutcome = (yesPrice) => (outcome === "yes" ? yesPrice : subtract(market.payout, yesPrice));
  if (result) return result.void ? undefined : inOutcome(result.value);
  const bid = book.crossed() ? undefined : book.best("sell", outcome);
  return bid ?? (isZero(market.ticker.last) ? undefined : inOutcome(market.ticker.last));
}

// valued adds a price, a value and a profit to one of Account.holdings. Without a price, it is worth its cost.
export function valued(holding, market, book = Book.top(market)) {
  const price = priceNow(market, holding.outcome, book);
  const value = price ? multiply(price, holding.quantity) : holding.cost;
  return { ...holding, price, value, profit: subtract(value, holding.cost) };
}

export function sellButton({ key, quantity, outcome }, market) {
  if (market.status !== "open") return "";
  const label = `Sell all ${format.held(quantity, outcome)} in ${format.title(market)}`;
  return el("button", { type: "button", class: "quiet", "data-key": key, "aria-label": label }, "Sell all");
}

// onSell makes the sell buttons in section work.
export function onSell(section, marketOf) {
  let selling = false;
  onKey(section, async (key) => {
    const holding = account.holdings().find((each) => each.key === key);
    if (selling || !holding) return;
    selling = true;
    notify(byId("sold"), "", "");
    const answer = await sellAll(holding, marketOf(holding.market));
    selling = false;
    if (!answer) return;
    notify(byId("sold"), ...answer);
    section.focus({ preventScroll: true }); // the button may have gone
  });
}

// sellAll returns a notice as place does, or nothing if the user thinks better of it.
async function sellAll({ outcome, quantity, cost }, market) {
  const order = { market: market.id, side: "sell", outcome, type: "market", quantity };
  const locking = [...account.orders.values()].filter((o) => !o.waits_until && o.market === market.id && o.side === "sell" && o.outcome === outcome);
  try {
    for (let agreed; ; ) {
      const sale = await quote(order);
      if (isZero(sale.filled)) return ["refused", "Nobody else is bidding for these shares. You can offer them with a limit order."];
      if (agreed && sale.filled === agreed.filled && compare(sale.cash, multiply(agreed.cash, tolerance)) >= 0) break;
      const text = [
        agreed && "The price has moved.",
        describeSale(sale, quantity, cost, market),
        locking.length > 0 && "Your open orders to sell them are cancelled first.",
      ].filter(Boolean).join(" ");
      if (!(await ask(`Sell ${format.held(quantity, outcome)} in “${format.title(market)}”?`, text, "Sell"))) return undefined;
      agreed = sale;
    }
    for (const { id } of locking.filter((o) => account.orders.has(o.id))) await call("DELETE", route`/orders/${id}`);
  } catch (failure) {
    return ["refused", explain(failure, order)];
  }
  return place(market, { ...order, reduce_only: true });
}

function describeSale({ filled, value, cash }, quantity, cost, market) {
  const money = (amount) => format.money(amount, market.quote);
  const proceeds = `about ${money(cash)}, at ${format.average(value, filled, market)} a share`;
  return compare(filled, quantity) < 0
    ? `Only ${format.number(filled)} can be sold now, for ${proceeds}. You keep the rest.`
    : `You get ${proceeds}. They cost you ${money(cost)}.`;
}
