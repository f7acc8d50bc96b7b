// The market's recent trades, and the user's own from the history tables.

import { compare, subtract } from "./decimal.js";
import { byId, el, fillTable, row } from "./dom.js";
import * as format from "./format.js";

const kept = 100;
const shown = 8;

// merge joins two lists of trades, which may overlap, newest first.
export function merge(a, b) {
  const byID = new Map([...a, ...b].map((trade) => [trade.id, trade]));
  return [...byID.values()].sort((x, y) => compare(y.id, x.id)).slice(0, kept);
}

// fromStream gives a message of the trade stream the form that the HTTP API uses.
export const fromStream = ({ t, m, p, q, time }) => ({ id: t, side: m ? "sell" : "buy", price: p, quantity: q, time: Number(time) });

export const orderTag = ({ side, outcome }) =>
  el("span", { class: `tag ${outcome}` }, `${format.capital(side)} ${outcome.toUpperCase()}`);

const tradeRow = (market, tag, { price, quantity, time }) =>
  row(tag, format.price(price, market), format.number(quantity), el("span", { class: "muted" }, format.clock(time)));

// A taker who met a bid bet against YES, and is shown as taking NO at NO's price.
export function drawTrades(market, trades) {
  fillTable(byId("trades"), trades.slice(0, shown).map((trade) => {
    const [outcome, price] = trade.side === "buy" ? ["yes", trade.price] : ["no", subtract(market.payout, trade.price)];
    return tradeRow(market, el("span", { class: `tag ${outcome}` }, outcome.toUpperCase()), { ...trade, price });
  }));
}

export function drawOwnTrades(market, trades) {
  fillTable(byId("history"), trades.slice(0, shown).map((trade) => tradeRow(market, orderTag(trade), trade)));
}
