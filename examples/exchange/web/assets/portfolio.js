// The portfolio: all that the user has, over all markets.

import { total } from "./account.js";
import { route } from "./api.js";
import { add, sum } from "./decimal.js";
import { isKnown, linkTo, marketOf, reread } from "./directory.js";
import { ask, byId, el, figure, fill, fillTable, row } from "./dom.js";
import * as format from "./format.js";
import { account, goLive, load } from "./header.js";
import { drawLeaders, loadLeaders, loadRealised, runHistory } from "./history.js";
import { cancel, drawOrders } from "./orders.js";
import { coalesce, poll } from "./pacing.js";
import { onSell, sellButton, valued } from "./positions.js";
import { credential, currency, hasHistory } from "./session.js";
import { gainOrLoss, statusTag, tag } from "./tags.js";

const pollMillis = 5000;
const realised = new Map(); // by asset
const updateHistory = hasHistory ? runHistory() : undefined;

const assets = (holdings) => [...new Set([currency, ...account.balances.keys(), ...holdings.map(({ market }) => marketOf(market).quote)])];
const knownHoldings = () => account.holdings().filter(({ market }) => isKnown(market));

function totals(asset, holdings) {
  const cash = account.cash(asset);
  const money = (amount) => format.money(amount, asset);
  const value = sum(holdings.map((holding) => holding.value));
  return el("dl", { class: "card summary" },
    figure("Total value", money(add(total(cash), value))),
    figure("Available", money(cash.available)),
    figure("In orders or held", money(cash.locked)),
    figure("In positions", money(value)),
    figure("Open profit", gainOrLoss(sum(holdings.map((holding) => holding.profit)), asset)),
    realised.has(asset) ? figure("Realised profit", gainOrLoss(realised.get(asset), asset)) : "");
}

function positionRow(holding) {
  const { outcome, quantity, cost, price, value, profit } = holding;
  const market = marketOf(holding.market);
  const money = (amount) => format.money(amount, market.quote);
  return row([tag(outcome, outcome.toUpperCase()), " ", linkTo(market)], format.number(quantity), format.average(cost, quantity, market),
    price ? format.price(price, market) : "–", money(cost), money(value), gainOrLoss(profit, market.quote),
    sellButton(holding, market) || (market.forgotten ? "" : statusTag(market)));
}

function draw() {
  const holdings = knownHoldings().map((holding) => valued(holding, marketOf(holding.market)));
  const orders = [...account.orders.values()].filter(({ market }) => isKnown(market));
  fill(byId("totals"), assets(holdings).map((asset) => totals(asset, holdings.filter(({ market }) => marketOf(market).quote === asset))));
  fillTable(byId("positions"), holdings.map(positionRow));
  drawOrders(orders, marketOf, (market) => [linkTo(market)]);
  byId("cancel-all").hidden = orders.length < 2;
  byId("frozen").hidden = !account.frozen;
  byId("portfolio").hidden = false;
}

async function updateLeaders() {
  for (const asset of assets(knownHoldings())) {
    const net = await loadRealised(asset);
    if (net) realised.set(asset, net);
  }
  const board = await loadLeaders(currency);
  if (board) drawLeaders(board);
}

const refresh = coalesce(async () => {
  if (!account.user) return;
  const held = account.holdings().map(({ market }) => market);
  const ordered = [...account.orders.values()].map(({ market }) => market);
  updateHistory?.();
  await Promise.all([reread([...held, ...ordered.filter((id) => !isKnown(id))]), hasHistory && updateLeaders()]);
  draw();
}, 300);

onSell(byId("positions"), marketOf);
byId("cancel-all").addEventListener("click", async () => {
  if (!(await ask("Cancel all your open orders?", "They lose their places in the queue. Your shares stay as they are.", "Cancel them"))) return;
  cancel(route`/orders`, ({ cancelled }) => `${cancelled} ${cancelled === "1" ? "order" : "orders"} cancelled.`);
});

if (credential()) await load(route`/balances`); // which drops a token that is refused
byId("signed-out").hidden = credential() !== "";
goLive({
  account() {
    // A total that left out a new position would be wrong, so that waits for its market.
    if (!byId("portfolio").hidden && knownHoldings().length === account.holdings().length) draw();
    refresh();
  },
});
poll(refresh, pollMillis);
