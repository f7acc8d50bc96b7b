// The operator's screen for one market, and the question that it is part of.

import { request, route } from "./api.js";
import { isZero } from "./decimal.js";
import { ask, byId, el, figure, fill, show } from "./dom.js";
import * as format from "./format.js";
import { instant, localTime, number, onSubmit, optional, percentage, rate, reported, text } from "./forms.js";
import { load, showProblem } from "./header.js";
import { alone, hasClosed, leadOf, pathOf, resultOf } from "./listing.js";
import { write } from "./numbers.js";
import { poll } from "./pacing.js";
import { drawSettle, runSettle } from "./settle.js";
import { drawHeading, nameOutcome } from "./summary.js";
import { gainOrLoss } from "./tags.js";

const pollMillis = 3000;
const shortfalls = {
  funds: "The house account has too little", limit: "A limit stops the house",
  price_range: "The house has no more to offer at this price", frozen: "The house account is frozen",
  pending_drop: "The house waits until the outcome that is out has been paid",
};

const terms = byId("change").elements;
const view = {}; // {market, listing}
let asFilled = {}; // the form's texts, so that only what the operator has changed is sent
let reads = 0;

async function read(id) {
  const turn = ++reads;
  const market = await load(route`/operator/markets/${id}`);
  const listing = market && (market.question ? await load(route`/operator/questions/${market.question}`) : alone(market));
  if (!listing) return showProblem("There is no such market.");
  if (turn !== reads) return undefined; // a later read knows better
  Object.assign(view, { market, listing });
  return draw();
}

const refresh = () => read(view.market.id);

function exposure({ liquidity, quote }) {
  if (!liquidity) return [figure("Automatic liquidity", "Off")];
  return [
    figure("It can lose at most", format.money(liquidity.max_loss, quote)),
    figure("So far, if YES", gainOrLoss(liquidity.if_yes, quote)),
    figure("So far, if NO", gainOrLoss(liquidity.if_no, quote)),
    figure("Quotes", shortfalls[liquidity.shortfall] ?? "As set"),
  ];
}

function draw() {
  const { market, listing } = view;
  const lead = leadOf(listing);
  const binary = market.kind === "binary";
  drawHeading(listing);
  nameOutcome(market);
  fill(byId("siblings"), listing.markets.filter((each) => each.question).map((each) =>
    el("a", { class: "quiet", href: format.managePath(each.id), ...(each.id === market.id && { "aria-current": "page" }) }, format.title(each))));
  fill(byId("exposure"), exposure(market));
  if (binary) drawSettle(listing);
  byId("view").href = pathOf(listing);
  byId("halt").value = lead.status === "halted" ? "resume" : "halt";
  show("halt", format.capital(byId("halt").value));
  const visible = {
    view: binary, settle: binary, everywhere: market.question, change: !resultOf(market), final: resultOf(market),
    liquidity: binary && !resultOf(market), trading: !hasClosed(lead), manage: true,
  };
  for (const [id, shown] of Object.entries(visible)) byId(id).hidden = !shown;
}

function fillTerms() {
  const { market } = view;
  terms.title.value = market.title ?? "";
  terms.description.value = market.description ?? "";
  terms.closes_at.value = localTime(market.closes_at);
  write(terms.taker, market.fees && !isZero(market.fees.taker) ? percentage(market.fees.taker) : "");
  write(terms.min_quantity, market.min_quantity);
  write(terms.position_limit, market.position_limit);
  asFilled = Object.fromEntries(new FormData(byId("change")));
}

async function saveTerms() {
  const { market, listing } = view;
  const readers = {
    title: () => ({ title: text(terms.title) }),
    description: () => ({ description: terms.description.value.trim() }),
    closes_at: () => ({ closes_at: instant(terms.closes_at) ?? null }),
    taker: () => ({ fees: { ...market.fees, taker: rate(terms.taker), account: market.fees?.account || text(byId("liquidity").elements.account) } }),
    min_quantity: () => ({ min_quantity: optional(terms.min_quantity) ?? null }),
    position_limit: () => ({ position_limit: optional(terms.position_limit) ?? null }),
  };
  const now = Object.fromEntries(new FormData(byId("change")));
  const changes = Object.assign({}, ...Object.entries(readers).filter(([name]) => now[name] !== asFilled[name]).map(([, reader]) => reader()));
  if (Object.keys(changes).length === 0) return "Nothing has changed.";

  const reply = await request("PATCH", route`/operator/markets/${market.id}`, changes);
  if (changes.description !== undefined && terms.everywhere.checked) {
    for (const other of listing.markets.filter((each) => each.id !== market.id && !resultOf(each))) {
      await request("PATCH", route`/operator/markets/${other.id}`, { description: changes.description });
    }
  }
  asFilled = now;
  await refresh();
  return reported(reply, "Saved. Orders that are already in the book stay as they are.");
}

async function setLiquidity(button) {
  const { account, funding } = byId("liquidity").elements;
  const path = route`/operator/markets/${view.market.id}/liquidity`;
  const { max_spread, floor, levels, sweep_ms } = view.market.liquidity ?? {}; // or they would go back to their defaults
  const reply = button === "off"
    ? await request("DELETE", path)
    : await request("PUT", path, { account: text(account), funding: number(funding), max_spread, floor, levels, sweep_ms });
  await refresh();
  return reported(reply, button === "off" ? "The house no longer trades here." : "The liquidity is set.");
}

async function changeStatus(verb) {
  const warning = "Trading ends for good, and the shares wait for a result.";
  if (verb === "close" && !(await ask(`Close “${format.title(view.listing)}”?`, warning, "Close it"))) return undefined;
  const reply = await request("POST", route`/operator/markets/${leadOf(view.listing).id}/${verb}`);
  await refresh();
  return reported(reply, undefined);
}

export async function runManage(id) {
  await read(id);
  if (!view.market) return;
  const { account, funding } = byId("liquidity").elements;
  fillTerms();
  account.value = view.market.liquidity?.account ?? account.value;
  write(funding, view.market.liquidity?.funding);
  onSubmit(byId("change"), saveTerms);
  onSubmit(byId("liquidity"), setLiquidity);
  onSubmit(byId("trading"), changeStatus);
  runSettle(view, refresh);
  poll(refresh, pollMillis);
}
