// The order ticket.

import { add, compare, isZero, subtract } from "./decimal.js";
import { byId, notify, show } from "./dom.js";
import * as format from "./format.js";
import { account } from "./header.js";
import { statusWord, takesOrders } from "./listing.js";
import { faultIn, typed, write } from "./numbers.js";
import { place, preview } from "./order.js";
import { coalesce } from "./pacing.js";

const previewRestMillis = 150;
const form = byId("ticket");
const { side, outcome, type, amount, price, quantity, submit } = form.elements;

function set(input, value) {
  write(input, value);
  input.dispatchEvent(new Event("input", { bubbles: true }));
}

// The arrow keys step as the buttons do, which keeps the buttons out of the tab order.
function addStepper(input, grid) {
  const move = (operation) => {
    const { step, ceiling } = grid();
    const next = operation(typed(input) ?? "0", step);
    if (compare(next, "0") > 0 && (!ceiling || compare(next, ceiling) < 0)) set(input, next);
  };
  input.previousElementSibling.addEventListener("click", () => move(subtract));
  input.nextElementSibling.addEventListener("click", () => move(add));
  input.addEventListener("keydown", (event) => {
    if (event.key !== "ArrowUp" && event.key !== "ArrowDown") return;
    event.preventDefault();
    move(event.key === "ArrowUp" ? add : subtract);
  });
}

export class Ticket {
  #view; // the page's chosen {market, book}, which change under the ticket
  #priced = false; // once a limit price is in view, the market never moves it
  #buyType = type.value; // a sale cannot be by amount, so this is what Buy goes back to

  constructor(view) {
    this.#view = view;
    form.addEventListener("input", ({ target }) => {
      if (target === price) this.#priced = true;
      if (target.name === "type") this.#buyType = type.value;
      if (target.name === "side" || target.name === "outcome") this.#priced = false;
      if (target.name === "side") type.value = side.value === "sell" && this.#buyType === "amount" ? "market" : this.#buyType;
      this.#edited();
    });
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.#submit();
    });
    byId("top-ups").addEventListener("click", ({ target: { value } }) => {
      if (value) set(amount, value === "max" ? this.#cash() : add(typed(amount) ?? "0", value));
    });
    byId("all-held").firstElementChild.addEventListener("click", () => set(quantity, this.#held()));
    addStepper(price, () => ({ step: view.market.step ?? view.market.tick, ceiling: view.market.payout }));
    addStepper(quantity, () => ({ step: compare(view.market.lot, "1") > 0 ? view.market.lot : "1" }));
  }

  // begin starts on the chosen market: with a purchase of an outcome, if that is what it is given.
  begin(wanted) {
    if (wanted === "yes" || wanted === "no") [side.value, type.value, outcome.value] = ["buy", this.#buyType, wanted];
    this.#priced = false;
    for (const id of ["put", "get"]) show(id, "–");
    this.#edited();
  }

  // pick fills in a rung of the ladder.
  pick(chosen, at) {
    [side.value, type.value, outcome.value, this.#buyType] = ["buy", "limit", chosen, "limit"];
    set(price, at);
    quantity.focus();
    quantity.select();
  }

  draw() {
    const { market, book } = this.#view;
    const [buying, byAmount, limited] = [side.value === "buy", type.value === "amount", type.value === "limit"];
    const name = outcome.value.toUpperCase();
    if (!this.#priced) {
      write(price, book.best(side.value, outcome.value));
      this.#priced = limited && price.value !== "";
    }
    for (const each of ["yes", "no"]) {
      const best = book.best(side.value, each);
      show(`${each}-quote`, best ? format.price(best, market) : "");
    }
    const visible = {
      subject: market.question, "by-amount": buying, "amount-field": byAmount, "price-field": limited,
      "quantity-field": !byAmount, "all-held": !buying && !isZero(this.#held()),
    };
    for (const [id, shown] of Object.entries(visible)) byId(id).hidden = !shown;

    const limit = typed(price);
    byId("controls").disabled = !takesOrders(market);
    show("subject", format.title(market));
    show("spendable", account.user ? `You have ${format.money(this.#cash(), market.quote)}` : "");
    show("on-offer", `${format.number(book.onOffer(side.value, outcome.value, limit))} on offer${limit ? " at this price" : ""}`);
    show("held", `You have ${format.held(this.#held(), outcome.value)}`);
    show("put-label", buying ? "You pay" : "You sell");
    show("get-label", buying ? `You get if ${name}` : "You get");
    submit.className = outcome.value;
    show("submit", takesOrders(market) ? `${format.capital(side.value)} ${name}` : `The market is ${statusWord(market)}`);
    this.#preview();
  }

  #cash() {
    return account.cash(this.#view.market.quote).available;
  }

  #held() {
    return account.shares(this.#view.market.id, outcome.value).available;
  }

  #edited() {
    notify(byId("answer"), "", "");
    this.draw();
  }

  // #read returns the order, or else what is missing from it.
  #read() {
    const order = { market: this.#view.market.id, side: side.value, outcome: outcome.value, type: "market" };
    const limited = type.value === "limit";
    const missing = type.value === "amount"
      ? faultIn(amount, "an amount")
      : (limited && faultIn(price, "a price")) || faultIn(quantity, "a number of shares");
    if (missing) return { missing };
    if (type.value === "amount") return { order: { ...order, budget: typed(amount) } };
    return { order: { ...order, quantity: typed(quantity), ...(limited && { type: "limit", price: typed(price) }) } };
  }

  #preview = coalesce(async () => {
    const { market, book } = this.#view;
    const asked = this.#read();
    let shown = { outlook: asked.missing };
    if (!takesOrders(market)) shown = {};
    else if (asked.order) shown = await preview(market, asked.order, book.best(side.value, outcome.value));
    if (JSON.stringify(asked) !== JSON.stringify(this.#read())) return; // edited meanwhile, so another run follows
    show("put", shown.put ?? "–");
    show("get", shown.get ?? "–");
    show("outlook", shown.outlook ?? "");
  }, previewRestMillis);

  // The button is marked rather than disabled while an order is on its way, so it keeps the focus.
  async #submit() {
    if (submit.ariaDisabled === "true") return;
    const { order, missing } = this.#read();
    if (missing) return notify(byId("answer"), "refused", missing);
    submit.ariaDisabled = "true";
    notify(byId("answer"), "", "");
    notify(byId("answer"), ...(await place(this.#view.market, order)));
    submit.ariaDisabled = "false";
  }
}
