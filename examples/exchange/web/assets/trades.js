// The market's recent trades, and the user's own.

import { subtract } from "./decimal.js";
import { byId, fillTable, muted, row } from "./dom.js";
import * as format from "./format.js";
import { orderTag, tag } from "./tags.js";

export const tradesShown = 8;

const tradeRow = (market, label, { price, quantity, time }) =>
  row(label, format.price(price, market), format.number(quantity), muted(format.when(time)));

// A taker who met a bid bet against YES, and is shown as taking NO at NO's price.
export function drawTrades(market, trades) {
  fillTable(byId("trades"), trades.slice(0, tradesShown).map((trade) => {
    const [outcome, price] = trade.side === "buy" ? ["yes", trade.price] : ["no", subtract(market.payout, trade.price)];
    return tradeRow(market, tag(outcome, outcome.toUpperCase()), { ...trade, price });
  }));
}

export function drawOwnTrades(market, trades) {
  fillTable(byId("history"), trades.map((trade) => tradeRow(market, orderTag(trade), trade)));
}
