// The page of a market or a question: it keeps the state that the API and the streams describe, and
// draws it. One market is chosen at a time. That one is streamed, and the rest of a question is polled.

import { route } from "./api.js";
import { Book } from "./book.js";
import { drawChart } from "./chart.js";
import { byId } from "./dom.js";
import * as format from "./format.js";
import { account, goLive, load, showProblem } from "./header.js";
import { drawHoldings } from "./holdings.js";
import { drawLadders, onPick } from "./ladder.js";
import { alone, byChance, chanceOf, isQuestion, leadOf, resultOf } from "./listing.js";
import { clearCancellation, drawOrders } from "./orders.js";
import { drawOutcomes, onChoose } from "./outcomes.js";
import { coalesce, poll } from "./pacing.js";
import { onSell } from "./positions.js";
import { hasHistory, isOperator } from "./session.js";
import { drawFigures, drawHeading, drawResult, drawRules, nameOutcome } from "./summary.js";
import { newestFirst, Tape } from "./tape.js";
import { Ticket } from "./ticket.js";
import { drawOwnTrades, drawTrades, tradesShown } from "./trades.js";

const drawRestMillis = 50;
const refreshRestMillis = 300;
const pollMillis = 3000;
const chartedOutcomes = 4; // the likeliest, beside the one that is chosen

const loadQuestion = (id) => load(route`/questions/${id}`);

async function loadAlone(id) {
  const market = await load(route`/markets/${id}`);
  return market && alone(market);
}

function run(listing, firstID) {
  const question = isQuestion(listing);
  // The order is fixed on arrival, so that no button moves under a finger.
  const markets = new Map(byChance(listing.markets).map((market) => [market.id, market]));
  const likeliest = [...markets.keys()].slice(0, chartedOutcomes);
  const favourites = listing.markets.map(({ id }) => id).filter((id) => likeliest.includes(id)); // so that each keeps its colour
  const view = { market: markets.get(firstID ?? likeliest[0]) };
  const ticket = new Ticket(view);
  let ownTrades = [];
  let traded = false; // since the listing was last read

  const charted = () => [...new Set([...favourites, view.market.id])];
  const colourOf = (id) => (charted().includes(id) ? `series-${charted().indexOf(id)}` : "");

  const draw = coalesce(() => {
    const { market, book } = view;
    const tape = tapes.get(market.id);
    drawHeading(listing);
    drawResult(listing, account);
    drawFigures(market, book, tape.day(market.ticker));
    drawChart(charted().map((id) => markets.get(id)).map(seriesOf), Boolean(resultOf(leadOf(listing))));
    drawLadders(market, book);
    drawTrades(market, tape.trades);
    drawRules(market);
    drawHoldings(markets, view);
    drawOrders([...account.orders.values()].filter((order) => markets.has(order.market)),
      (id) => markets.get(id), (each) => (question ? [format.title(each)] : []));
    if (question) drawOutcomes([...markets.values()], market, book, colourOf);
    if (hasHistory) drawOwnTrades(market, ownTrades);
  }, drawRestMillis);
  const tapes = new Map([...markets.keys()].map((id) => [id, new Tape(id, draw)]));

  function drawWithTicket() {
    draw();
    ticket.draw();
  }

  const seriesOf = (market) => ({
    market, name: question ? format.title(market) : "YES", colour: colourOf(market.id), points: tapes.get(market.id).points(),
    quoted: resultOf(market) ? undefined : chanceOf(market, market === view.market ? view.book : undefined),
  });

  const refresh = coalesce(async () => {
    traded = false;
    const fresh = await (question ? loadQuestion : loadAlone)(listing.id);
    if (!fresh) return showProblem("This market is no longer listed.");
    listing = fresh;
    for (const market of listing.markets) {
      markets.set(market.id, market);
      if (!tapes.has(market.id)) tapes.set(market.id, new Tape(market.id, draw)); // an outcome has been added
    }
    view.market = markets.get(view.market.id);
    drawWithTicket();
  }, refreshRestMillis);

  function addOwnTrades(trades) {
    ownTrades = newestFirst(ownTrades, trades).filter((trade) => trade.market === view.market.id).slice(0, tradesShown);
    draw();
  }

  async function loadOwnTrades() {
    if (!hasHistory || !account.user) return;
    addOwnTrades((await load(route`/history/trades?market=${view.market.id}&limit=${tradesShown}`))?.items ?? []);
  }

  async function loadPayouts() {
    if (!hasHistory) return;
    const page = await load(question ? route`/history/payouts?limit=1000` : route`/history/payouts?market=${listing.id}`);
    account.remember((page?.items ?? []).filter((payout) => markets.has(payout.market)));
    draw();
  }

  const watch = goLive({
    subscribed: (_, stream) => stream.startsWith("trade@") && tapes.get(stream.slice("trade@".length)).load(),
    gap: ({ s }) => tapes.get(s).load(),
    depth({ s, b, a, snapshot }) {
      if (s !== view.market.id) return;
      view.book.apply(b, a, snapshot);
      drawWithTicket();
    },
    status: refresh,
    terms: refresh,
    offline: refresh, // which finds out if the token has expired
    trade(message) {
      tapes.get(message.s).hear(message);
      traded = true;
    },
    ticker({ s, c, h, l, v }) {
      markets.get(s).ticker = { last: c, high: h, low: l, volume: v };
      draw();
    },
    account({ snapshot, fills = [] }) {
      addOwnTrades(fills);
      if (snapshot) {
        loadOwnTrades();
        loadPayouts();
      }
      if (fills.some((fill) => markets.has(fill.market))) refresh();
      drawWithTicket();
    },
  }, view.market.quote);

  function choose(id, outcome) {
    if (id !== view.market.id || !view.book) {
      view.market = markets.get(id);
      view.book = Book.top(view.market);
      watch([`implied@${id}`, `ticker@${id}`, `status@${id}`, ...charted().map((each) => `trade@${each}`)]);
      nameOutcome(view.market);
      byId("chance").className = colourOf(id);
      byId("manage").href = format.managePath(id);
      addOwnTrades([]);
      loadOwnTrades();
    }
    ticket.begin(outcome);
  }

  choose(view.market.id, new URLSearchParams(location.search).get("outcome"));
  onChoose((id, outcome) => {
    choose(id, outcome);
    history.replaceState(null, "", format.marketPath(id));
    if (outcome) byId("ticket").scrollIntoView({ block: "nearest" });
  });
  onPick((outcome, price) => ticket.pick(outcome, price));
  onSell(byId("account"), (id) => markets.get(id));
  byId("ticket").addEventListener("submit", clearCancellation);
  byId("manage").hidden = !isOperator();
  byId("layout").hidden = false;
  poll(() => (traded || (question && leadOf(listing).status !== "settled")) && refresh(), pollMillis);
}

async function open(kind, id) {
  if (kind === "questions") {
    const question = await loadQuestion(id);
    return question ? run(question) : showProblem("There is no such question.");
  }
  const market = await load(route`/markets/${id}`);
  if (market?.kind === "spot") return showProblem("This is a spot market. The page trades YES/NO markets only: use the API.");
  const listing = market && (market.question ? await loadQuestion(market.question) : alone(market));
  return listing ? run(listing, id) : showProblem("There is no such market.");
}

await open(...location.pathname.split("/").slice(1).map(decodeURIComponent));
