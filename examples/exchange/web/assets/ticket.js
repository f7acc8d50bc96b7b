// The order ticket.

import { add, compare, isDecimal, isZero, subtract } from "./decimal.js";
import { byId, notify, show } from "./dom.js";
import * as format from "./format.js";
import { place, preview } from "./order.js";
import { coalesce } from "./pacing.js";

const previewRestMillis = 150;
const form = byId("ticket");
const { side, outcome, type, price, quantity, submit } = form.elements;

// typed returns a field's number with a decimal point, also where the browser's locale writes a comma.
function typed(input) {
  const text = input.value.trim();
  return new Intl.NumberFormat().format(0.5).includes(",") ? text.replace(",", ".") : text;
}

// faultIn says what keeps a field from being a number above zero, if anything does.
function faultIn(input, what) {
  const text = typed(input);
  if (isDecimal(text) && !isZero(text)) return undefined;
  return input.value.includes(",") && !isDecimal(text)
    ? `Enter ${what} without a comma, as in 5.5 or 1000.`
    : `Enter ${what} above zero, in digits.`;
}

export class Ticket {
  #market;
  #book;
  #account;
  #priced = false; // once the ticket has a price, the market never moves it

  constructor(market, book, account) {
    [this.#market, this.#book, this.#account] = [market, book, account];

    form.addEventListener("input", ({ target }) => {
      if (target === price) this.#priced = true;
      if (target.name === "side" || target.name === "outcome") this.#suggestPrice();
      this.#edited();
    });
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.#submit();
    });
    this.#addStepper(price, market.tick, market.payout);
    this.#addStepper(quantity, compare(market.lot, "1") > 0 ? market.lot : "1");
  }

  // choose starts the ticket on an outcome, if that is what it is given.
  choose(wanted) {
    if (wanted === "yes" || wanted === "no") outcome.value = wanted;
  }

  // pick fills in a rung of the ladder.
  pick(chosen, at) {
    [side.value, type.value, outcome.value, price.value] = ["buy", "limit", chosen, at];
    this.#priced = true;
    this.#edited();
    quantity.focus();
    quantity.select();
  }

  draw() {
    const market = this.#market;
    if (!this.#priced) this.#suggestPrice();
    const limited = type.value === "limit";
    const limit = limited && isDecimal(typed(price)) ? typed(price) : undefined;
    const offered = format.number(this.#book.onOffer(side.value, outcome.value, limit));
    const held = this.#account.shares(market.id, outcome.value).available;

    for (const each of ["yes", "no"]) {
      const best = this.#book.best(side.value, each);
      byId(`${each}-quote`).textContent = best ? format.price(best, market) : "";
    }
    byId("controls").disabled = market.status !== "open";
    byId("price-stepper").hidden = !limited;
    byId("any-price").hidden = limited;
    byId("on-offer").textContent = `${offered} on offer${limit ? " at this price" : ""}`;
    byId("held").textContent = `You have ${format.number(held)} ${outcome.value.toUpperCase()}`;
    submit.className = outcome.value;
    submit.textContent = market.status === "open"
      ? `${format.capital(side.value)} ${outcome.value.toUpperCase()}`
      : `The market is ${market.status}`;
    this.#preview();
  }

  #edited() {
    notify(byId("answer"), "", "");
    this.draw();
  }

  #suggestPrice() {
    price.value = this.#book.best(side.value, outcome.value) ?? "";
    this.#priced = price.value !== "";
  }

  // The arrow keys step as the buttons do, which keeps the buttons out of the tab order.
  #addStepper(input, step, ceiling) {
    const move = (operation) => {
      const next = operation(isDecimal(typed(input)) ? typed(input) : "0", step);
      if (compare(next, "0") <= 0 || (ceiling && compare(next, ceiling) >= 0)) return;
      input.value = next;
      input.dispatchEvent(new Event("input", { bubbles: true }));
    };
    input.previousElementSibling.addEventListener("click", () => move(subtract));
    input.nextElementSibling.addEventListener("click", () => move(add));
    input.addEventListener("keydown", (event) => {
      if (event.key !== "ArrowUp" && event.key !== "ArrowDown") return;
      event.preventDefault();
      move(event.key === "ArrowUp" ? add : subtract);
    });
  }

  // #read returns the order, or else what is missing from it.
  #read() {
    const limited = type.value === "limit";
    const missing = (limited && faultIn(price, "a price")) || faultIn(quantity, "a number of shares");
    if (missing) return { missing };
    const canonical = (input) => add(typed(input), "0");
    return {
      order: {
        market: this.#market.id, side: side.value, outcome: outcome.value, order_type: limited ? "LO" : "MO",
        price: limited ? canonical(price) : undefined, quantity: canonical(quantity),
      },
    };
  }

  #preview = coalesce(async () => {
    const asked = this.#read();
    let shown = { outlook: asked.missing };
    if (this.#market.status !== "open") shown = {};
    else if (asked.order) shown = await preview(this.#market, asked.order);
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
    notify(byId("answer"), ...(await place(this.#market, order)));
    submit.ariaDisabled = "false";
  }
}
