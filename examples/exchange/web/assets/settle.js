// The operator's form for a result.

import { request, route } from "./api.js";
import { divide, multiply, subtract } from "./decimal.js";
import { ask, byId, el, fill, show } from "./dom.js";
import * as format from "./format.js";
import { Mistake, number, onSubmit, reported } from "./forms.js";
import { isQuestion, leadOf, resultOf, verdictOf } from "./listing.js";

const tiePlaces = 6;
const form = byId("settle");
const { result: select, yes_value: valueInput } = form.elements;
let choices = new Map();

// shareEqually gives the first market whatever does not divide.
function shareEqually(payout, ids) {
  const each = divide(payout, String(ids.length), tiePlaces);
  const first = subtract(payout, multiply(each, String(ids.length - 1)));
  return Object.fromEntries(ids.map((id, i) => [id, i === 0 ? first : each]));
}

// A choice has a label, and a function that returns what it does in words, its path and its body.
function marketChoices(market) {
  const money = (value) => format.money(value, market.quote);
  const resolve = (winner, loser) => [winner, {
    label: `${winner.toUpperCase()} is right`,
    plan: () => [`Each ${winner.toUpperCase()} share pays ${money(market.payout)}, and ${loser} shares pay nothing.`,
      route`/operator/markets/${market.id}/resolve`, { winner }],
  }];
  return [resolve("yes", "NO"), resolve("no", "YES"), ["value", {
    label: "Something in between",
    plan() {
      const value = number(valueInput, { zero: true });
      return [`Each YES share pays ${money(value)}, and each NO share ${money(subtract(market.payout, value))}.`,
        route`/operator/markets/${market.id}/settle`, { yes_value: value }];
    },
  }]];
}

function questionChoices(question, running) {
  const { payout, quote } = running[0];
  const wins = (market) => [`wins ${market.id}`, {
    label: `${format.title(market)} wins`,
    plan: () => [`Its YES shares pay ${format.money(payout, quote)}, and so do the NO shares of every other outcome.`,
      route`/operator/questions/${question.id}/resolve`, { winner: market.id }],
  }];
  const loses = (market) => [`loses ${market.id}`, {
    label: `${format.title(market)} is out, and the rest go on`,
    plan: () => ["Its NO shares are paid, and every open order in the question is cancelled.",
      route`/operator/markets/${market.id}/resolve`, { winner: "no" }],
  }];
  const tie = ["tie", {
    label: "A tie",
    plan() {
      const tied = [...byId("tie-field").querySelectorAll(":checked")].map((box) => running.find(({ id }) => id === box.value));
      if (tied.length < 2) throw new Mistake(undefined, "Tick at least two outcomes.");
      return [`${format.list(tied.map(format.title))} share the payout equally.`,
        route`/operator/questions/${question.id}/settle`, { yes_values: shareEqually(payout, tied.map(({ id }) => id)) }];
    },
  }];
  const undecided = running.filter((market) => !resultOf(market));
  return [...running.map(wins), tie, ...(undecided.length > 2 ? undecided.map(loses) : [])];
}

function showFields() {
  byId("value-field").hidden = select.value !== "value";
  byId("tie-field").hidden = select.value !== "tie";
}

function timing({ settlement_delay_ms: delay }) {
  return delay ? `Payment begins ${format.minutes(delay)} after a result is given. Until then you can correct it.` : "Payment is at once, and cannot be undone.";
}

export function drawSettle(listing) {
  const lead = leadOf(listing);
  const result = resultOf(lead);
  // An outcome that is only announced as out can still be made the winner.
  const running = listing.markets.filter((market) => market.status !== "settled");
  const over = lead.status === "settled";
  const voided = ["void", {
    label: "It is void",
    plan: () => ["The money behind the shares goes back to their holders, in proportion to what they paid. Fees are not refunded.",
      route`/operator/markets/${lead.id}/void`],
  }];
  choices = new Map(over ? [] : [...(isQuestion(listing) ? questionChoices(listing, running) : marketChoices(lead)), voided]);

  fill(select, [el("option", { value: "" }, "Choose a result"), ...[...choices].map(([value, { label }]) => el("option", { value }, label))]);
  fill(byId("tie-field"), running.map((market) =>
    el("label", { class: "check" }, el("input", { type: "checkbox", value: market.id }), format.title(market))));
  select.closest("label").hidden = byId("resolve").hidden = over;
  showFields();
  show("resolve", result ? "Correct the result" : "Resolve");
  if (!result) show("standing", timing(lead));
  else show("standing", `${verdictOf(listing)}. ${over ? "Everybody has been paid." : `Payment begins at ${format.exactly(result.paysAt)}.`}`);
}

// runSettle takes the page's {listing}, and a function that reads it again.
export function runSettle(view, refresh) {
  select.addEventListener("input", showFields);
  onSubmit(form, async () => {
    const choice = choices.get(select.value);
    if (!choice) throw new Mistake(select, "Choose what happened.");
    const [effect, path, body] = choice.plan();
    if (!(await ask(`${format.title(view.listing)} ${choice.label}.`, `${effect} ${timing(leadOf(view.listing))}`, "Confirm"))) return undefined;
    const reply = await request("POST", path, body);
    select.value = "";
    await refresh();
    return reported(reply, "The result is recorded.");
  });
}
