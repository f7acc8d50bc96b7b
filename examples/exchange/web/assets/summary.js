// Where a listing stands: its title and status, its odds and figures, its rules and its result.

import { isZero, multiply, subtract, sum } from "./decimal.js";
import { byId, figure, fill, show } from "./dom.js";
import * as format from "./format.js";
import { chanceOf, chanceText, isQuestion, leadOf, resultOf, schedule, verdictOf, winnerOf } from "./listing.js";
import { statusTag } from "./tags.js";

export function drawHeading(listing) {
  const lead = leadOf(listing);
  const volume = sum(listing.markets.map((market) => market.volume));
  document.title = `${format.title(listing)} · crossbook`;
  show("title", format.title(listing));
  fill(byId("status"), [statusTag(lead)]);
  show("terms", [format.traded({ volume }), schedule(lead, format.exactly)].filter(Boolean).join(" · "));
}

// nameOutcome says in the headings which of a question's markets they are about.
export function nameOutcome(market) {
  for (const node of document.querySelectorAll(".of")) node.textContent = market.question ? ` · ${format.title(market)}` : "";
}

// drawFigures takes a ticker as Tape.day returns it.
export function drawFigures(market, book, { last, high, low, volume }) {
  const price = (value) => (isZero(value) ? "–" : format.price(value, market));
  const [bid, ask] = [book.best("sell", "yes"), book.best("buy", "yes")];
  show("chance", chanceText(market, chanceOf(market, book, last)));
  show("chance-of", market.question ? `chance of ${format.title(market)}` : "chance of YES");
  show("last", price(last));
  show("high", price(high));
  show("low", price(low));
  show("volume", format.number(volume));
  if (book.crossed()) show("spread", "Opens with an auction");
  else show("spread", bid && ask ? `Spread ${price(subtract(ask, bid))}` : "");
}

function feesOf({ maker, taker, curve }) {
  const rate = (value) => `${multiply(value, "100")}%`;
  if (isZero(maker) && isZero(taker)) return "None";
  return `${rate(taker)} to trade at once, ${rate(maker)} from the book${curve === "variance" ? ", of payout × chance × (1 − chance)" : ""}`;
}

export function drawRules(market) {
  const delay = market.settlement_delay_ms;
  show("description", market.description ?? "");
  fill(byId("details"), [
    ["Closing time", market.closes_at ? format.exactly(market.closes_at) : "None is set"],
    ["A winning share pays", format.money(market.payout, market.quote, 0)],
    ["Paid", delay ? `${format.minutes(delay)} after the result` : "As soon as there is a result"],
    ["Fees", feesOf(market.fees)],
    ["Profit", market.hold_profit && "Held until the market is paid out"],
    ["Smallest order", market.min_quantity && format.shares(market.min_quantity)],
    ["Largest position", market.position_limit && format.shares(market.position_limit)],
  ].filter(([, value]) => value).map(([name, value]) => figure(name, value)));
}

// rates says what the shares of a listing with a result pay.
function rates(listing) {
  const lead = leadOf(listing);
  const { value, paysAt, void: voided, refund } = resultOf(lead);
  const money = (amount) => format.money(amount, lead.quote);
  const verb = paysAt ? "will pay" : "paid";
  if (refund) return `Every trade here ${paysAt ? "will be" : "was"} undone: what a trader paid comes back, fees too, and what they took out is taken back.`;
  if (voided) return `The money behind the shares ${paysAt ? "will go" : "went"} back to their holders, in proportion to what they paid.`;
  if (!isQuestion(listing)) return `Each YES share ${verb} ${money(value)}, and each NO share ${money(subtract(lead.payout, value))}.`;
  return `Each YES share of ${format.title(lead)} ${verb} ${money(value)}, and each NO share of a loser ${money(lead.payout)}.`;
}

function winnings(listing, account) {
  if (leadOf(listing).refunded) return "Your balance already shows it.";
  const payouts = listing.markets.map((market) => ({ market, paid: account.payout(market.id) })).filter(({ paid }) => paid);
  if (payouts.length === 0) return "Any winnings are already in your balance.";
  const held = payouts.flatMap(({ market, paid }) => ["yes", "no"]
    .filter((outcome) => !isZero(paid[outcome]))
    .map((outcome) => format.held(paid[outcome], outcome) + (market.question ? ` in ${format.title(market)}` : "")));
  const amount = format.money(sum(payouts.map(({ paid }) => paid.amount)), listing.markets[0].quote);
  return `You were paid ${amount} for your ${format.list(held)}.`;
}

export function drawResult(listing, account) {
  const lead = leadOf(listing);
  const result = resultOf(lead);
  byId("result").hidden = !result;
  if (!result) return;
  byId("result").className = `card result ${winnerOf(lead)}`;
  show("verdict", verdictOf(listing));
  show("payout", `${rates(listing)} ` + (result.paysAt
    ? `The result can be corrected until payment begins, at ${format.exactly(result.paysAt)}.`
    : winnings(listing, account)));
}
