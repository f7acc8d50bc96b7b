// A market's book, kept from the depth stream. The stream is in YES terms.

import { add, compare, isZero, percent, subtract } from "./decimal.js";

export class Book {
  #payout;
  #bids = new Map();
  #asks = new Map();

  constructor(payout) {
    this.#payout = payout;
  }

  // top returns the part of a book that the API gives with a market: the best price on each side.
  static top(market) {
    const book = new Book(market.payout);
    const levels = (level) => (level ? [[level.price, level.quantity]] : []);
    book.apply(levels(market.best_bid), levels(market.best_ask));
    return book;
  }

  // apply takes [price, quantity] pairs: the whole book if snapshot, else the levels that changed.
  apply(bids, asks, snapshot) {
    for (const [side, levels] of [[this.#bids, bids], [this.#asks, asks]]) {
      if (snapshot) side.clear();
      for (const [price, quantity] of levels ?? []) {
        if (isZero(quantity)) side.delete(price);
        else side.set(price, quantity);
      }
    }
  }

  // levels lists what an order to buy or sell an outcome can trade with, best first, in that
  // outcome's own prices.
  levels(side, outcome) {
    const resting = (side === "buy") === (outcome === "yes") ? this.#asks : this.#bids;
    const direction = side === "buy" ? 1 : -1;
    return [...resting]
      .map(([price, quantity]) => ({ price: outcome === "yes" ? price : subtract(this.#payout, price), quantity }))
      .sort((a, b) => direction * compare(a.price, b.price));
  }

  best(side, outcome) {
    return this.levels(side, outcome)[0]?.price;
  }

  // onOffer sums the quantity at limit or better, or at any price without one.
  onOffer(side, outcome, limit) {
    const worse = side === "buy" ? 1 : -1;
    return this.levels(side, outcome)
      .filter((level) => !limit || compare(level.price, limit) !== worse)
      .reduce((sum, level) => add(sum, level.quantity), "0");
  }

  // crossed says that orders are waiting for an auction. The best prices are then none that anybody will get.
  crossed() {
    const [bid, ask] = [this.best("sell", "yes"), this.best("buy", "yes")];
    return Boolean(bid && ask) && compare(bid, ask) >= 0;
  }

  // chance is the implied probability of YES in percent: from the middle of the spread, or from
  // the last trade while a side is empty or the book is crossed. It is undefined if there is neither.
  chance(last) {
    const [bid, ask] = [this.best("sell", "yes"), this.best("buy", "yes")];
    if (bid && ask && !this.crossed()) return percent(add(bid, ask), add(this.#payout, this.#payout));
    return last && !isZero(last) ? percent(last, this.#payout) : undefined;
  }
}
