// The user's past, a table and a page at a time, and the leaderboard.

import { route } from "./api.js";
import { isZero } from "./decimal.js";
import { linkTo, lookUp, marketOf } from "./directory.js";
import { byId, el, fill, fillTable, muted, row } from "./dom.js";
import * as format from "./format.js";
import { load } from "./header.js";
import { coalesce } from "./pacing.js";
import { gainOrLoss, orderTag, tag } from "./tags.js";
import { lineKind, whyCancelled } from "./words.js";

const pageSize = 15;
const leadersShown = 10;

const time = (at) => muted(format.when(at));
const sharesPaid = (payout) => ["yes", "no"].filter((outcome) => !isZero(payout[outcome]))
  .flatMap((outcome) => [tag(outcome, format.held(payout[outcome], outcome)), " "]);

function ending(order) {
  if (order.resting) return "Open";
  if (order.waiting) return order.waits_until ? "Waiting" : "Waiting for its stop";
  if (order.reason === "expired") return "Expired";
  return [format.capital(order.status), whyCancelled(order, "")].filter(Boolean).join(": ");
}

// Each table has its columns, and the cells for an item and its market.
const tables = {
  trades: [["Market", "Shares", "Price", "Fee", "Profit", "Time"], (trade, market) => [
    [orderTag(trade), " ", linkTo(market)], format.number(trade.quantity), format.price(trade.price, market),
    format.money(trade.fee, market.quote), trade.profit ? gainOrLoss(trade.profit, market.quote) : "–", time(trade.time)]],
  orders: [["Market", "Price", "Filled", "Status", "Time"], (order, market) => [
    [orderTag(order), " ", linkTo(market)], format.limit(order, market),
    order.budget ? format.number(order.filled) : `${format.number(order.filled)} of ${format.number(order.quantity)}`,
    ending(order), time(order.created_at)]],
  payouts: [["Market", "Paid", "Profit", "Time"], (payout, market) => [
    [...sharesPaid(payout), linkTo(market)], format.money(payout.amount, payout.asset), gainOrLoss(payout.profit, payout.asset), time(payout.time)]],
  profits: [["Market", "Trades", "Realised", "Fees", "After fees"], (profit, market) => [
    linkTo(market), format.number(profit.trades), format.change(profit.realised, profit.asset),
    format.money(profit.fees, profit.asset), gainOrLoss(profit.net, profit.asset)]],
  statement: [["What", "Amount", "Balance", "Time"], (line, market) => [
    [tag("", lineKind(line)), " ", market ? linkTo(market) : line.question ?? line.memo ?? ""],
    gainOrLoss(line.amount, line.asset), format.money(line.balance, line.asset), time(line.time)]],
};

// runHistory returns a function that reads the page in view again.
export function runHistory() {
  const section = byId("history");
  let name = section.querySelector(":checked").value;
  let starts = ["0"]; // of the pages down to the one in view
  let next;

  const update = coalesce(async () => {
    const path = () => route`/history/${name}?limit=${pageSize}&before=${starts.at(-1)}`;
    const asked = path();
    const page = await load(asked);
    await lookUp((page?.items ?? []).map((item) => item.market).filter(Boolean));
    if (!page || asked !== path()) return;
    const [columns, cells] = tables[name];
    next = page.next;
    fill(section.querySelector("thead tr"), columns.map((column) => el("th", {}, column)));
    fillTable(section, page.items.map((item) => row(...cells(item, marketOf(item.market)))));
    byId("older").hidden = !next;
    byId("newer").hidden = starts.length === 1;
  }, 200);

  function turnTo(pages) {
    [starts, next] = [pages, undefined];
    update();
  }
  section.addEventListener("input", ({ target }) => {
    name = target.value;
    turnTo(["0"]);
  });
  byId("older").addEventListener("click", () => next && turnTo([...starts, next]));
  byId("newer").addEventListener("click", () => starts.length > 1 && turnTo(starts.slice(0, -1)));
  return update;
}

export const loadLeaders = (asset) => load(route`/history/leaderboard?asset=${asset}&settled=true&limit=${leadersShown}`);

// loadRealised counts the markets that are still open too, which the ranking does not.
export const loadRealised = async (asset) => (await load(route`/history/leaderboard?asset=${asset}&limit=1`))?.you?.net;

export function drawLeaders({ asset, items, you }) {
  const places = you?.rank && !items.some((place) => place.you) ? [...items, you] : items;
  fillTable(byId("leaders"), places.map((place) => row(
    [muted(`${place.rank}. `), place.you ? el("strong", {}, "You") : place.name ?? "A trader"],
    format.number(place.trades), gainOrLoss(place.net, asset))));
}
