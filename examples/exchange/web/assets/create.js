// The operator's form for a new market or question.

import { request, route } from "./api.js";
import { compare, multiply, sum } from "./decimal.js";
import { byId, el, show } from "./dom.js";
import * as format from "./format.js";
import { instant, Mistake, number, onSubmit, optional, rate, text } from "./forms.js";
import { currency, randomID } from "./session.js";

const form = byId("create");
const fields = form.elements;
const rows = byId("outcome-rows");

// The suffix keeps a title that is used again from meeting the first one's ID and history. It lasts
// as long as the form, so that sending that twice creates one market.
const suffix = randomID(2);

function idFor(title) {
  const words = title.normalize("NFKD").toLowerCase().replace(/[\u0300-\u036f]/g, "").match(/[a-z0-9]+/g) ?? ["market"];
  return `${words.join("-").slice(0, 40).replace(/-$/, "")}-${suffix}`;
}

function addOutcome() {
  const n = rows.children.length + 1;
  rows.append(el("div", {},
    el("input", { "aria-label": `Outcome ${n}`, placeholder: `Outcome ${n}` }),
    el("input", { "aria-label": `Starting price ${n}`, placeholder: "Price", inputmode: "decimal" })));
}

function sharedTerms() {
  const account = text(fields.account);
  const taker = rate(fields.taker);
  return {
    kind: "binary", quote: currency, netting: true, description: fields.description.value.trim(), closes_at: instant(fields.closes_at),
    payout: number(fields.payout), tick: number(fields.tick), lot: number(fields.lot),
    settlement_delay_ms: multiply(optional(fields.settlement_delay_ms, { zero: true }) ?? "0", "60000"),
    fees: taker === "0" ? undefined : { taker, account },
  };
}

// readOutcomes refuses starting prices that contradict each other, which the Engine would scale until they add up.
function readOutcomes(id, payout) {
  const filled = [...rows.children].map((row) => [...row.children]).filter((inputs) => inputs.some((input) => input.value.trim()));
  if (filled.length < 2) throw new Mistake(rows.querySelector("input"), "Name at least two outcomes.");
  const priced = filled.some(([, price]) => price.value.trim());
  const outcomes = filled.map(([name, price], i) => ({ id: `${id}-${i + 1}`, title: text(name), start: priced ? number(price) : undefined }));
  const twin = outcomes.findIndex(({ title }, i) => outcomes.findIndex((other) => other.title === title) < i);
  if (twin >= 0) throw new Mistake(filled[twin][0], "Two outcomes have the same name.");
  const total = priced ? sum(outcomes.map(({ start }) => start)) : payout;
  if (compare(total, payout) !== 0) {
    throw new Mistake(filled[0][1], `The starting prices add up to ${total}. Make that the payout of ${payout}, or leave them all empty.`);
  }
  return outcomes;
}

async function create(question) {
  const title = text(fields.title);
  const id = fields.id.value.trim() || idFor(title);
  const [terms, account, funding] = [sharedTerms(), text(fields.account), optional(fields.funding)];
  const outcomes = question ? readOutcomes(id, terms.payout) : [{ id, title, start: optional(fields.start_price) }];
  const markets = outcomes.map((outcome) => ({ ...terms, id: outcome.id, title: outcome.title }));

  if (question) await request("POST", route`/operator/questions`, { id, title, account, markets });
  else await request("POST", route`/operator/markets`, markets[0]);
  try {
    for (const outcome of funding ? outcomes : []) {
      await request("PUT", route`/operator/markets/${outcome.id}/liquidity`, { account, funding, start_price: outcome.start });
    }
  } catch (failure) {
    failure.preface = "It has been created, but still needs liquidity: mend only that, and press Create again. ";
    throw failure;
  }
  location.assign(format.managePath(markets[0].id));
}

export function runCreate(question) {
  show("create-title", question ? "New question with outcomes" : "New YES/NO market");
  if (question) fields.title.placeholder = "Who will win the final?";
  byId("outcome-fields").hidden = !question;
  byId("start-field").hidden = question;
  byId("add-outcome").addEventListener("click", () => {
    addOutcome();
    rows.lastChild.firstChild.focus();
  });
  for (let i = 0; i < 3; i++) addOutcome();
  onSubmit(form, () => create(question));
  form.hidden = false;
}
