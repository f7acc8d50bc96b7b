// The user's own orders, balances and positions, kept from the account stream.

import { add, isZero } from "./decimal.js";

const nothing = { available: "0", locked: "0" };

export const total = (balance) => add(balance.available, balance.locked);

export class Account {
  user; // undefined until the first snapshot
  orders = new Map();
  balances = new Map();
  positions = new Map();
  frozen = false;

  apply({ user, snapshot, standing, orders = [], balances = {}, positions = {}, payouts = [] }) {
    this.user = user;
    if (snapshot || standing) this.frozen = Boolean(standing?.frozen);
    if (snapshot) [this.orders, this.balances, this.positions].forEach((map) => map.clear());
    for (const order of orders) {
      if (order.resting || order.waiting) this.orders.set(order.id, order);
      else this.orders.delete(order.id);
    }
    for (const [asset, balance] of Object.entries(balances)) this.balances.set(asset, balance);
    for (const [market, position] of Object.entries(positions)) this.positions.set(market, position);
    this.remember(payouts);
  }

  // A payout is announced once and is in no snapshot, so it is kept here to outlast a reload.
  remember(payouts) {
    for (const payout of payouts) sessionStorage.setItem(this.#payoutKey(payout.market), JSON.stringify(payout));
  }

  #payoutKey(market) {
    return JSON.stringify(["payout", this.user, market]);
  }

  payout(market) {
    return JSON.parse(sessionStorage.getItem(this.#payoutKey(market)));
  }

  cash(asset) {
    return this.balances.get(asset) ?? nothing;
  }

  shares(market, outcome) {
    return this.positions.get(market)?.[outcome] ?? nothing;
  }

  // holdings lists each kind of share that the user has, with what all of them cost.
  holdings() {
    return [...this.positions]
      .flatMap(([market, position]) => ["yes", "no"].map((outcome) => ({
        market, outcome, key: `${outcome} ${market}`, quantity: total(position[outcome]), cost: position[`${outcome}_cost`] ?? "0",
      })))
      .filter(({ quantity }) => !isZero(quantity));
  }
}
