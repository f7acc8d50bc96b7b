// The page of one market: it keeps the state that the streams describe, and draws it.

import { Account } from "./account.js";
import { marketRoute } from "./api.js";
import { Book } from "./book.js";
import { drawChart } from "./chart.js";
import { byId } from "./dom.js";
import { capital } from "./format.js";
import { accountChannels, drawCash, load, showProblem } from "./header.js";
import { drawLadders, onPick } from "./ladder.js";
import { coalesce } from "./pacing.js";
import { drawHoldings, drawOrders } from "./portfolio.js";
import { follow } from "./stream.js";
import { drawResult, drawSummary } from "./summary.js";
import { Ticket } from "./ticket.js";
import { drawOwnTrades, drawTrades, fromStream, merge } from "./trades.js";

const drawRestMillis = 50;
const hasHistory = document.body.dataset.history === "true";

function run(market) {
  const book = new Book(market.payout);
  const account = new Account();
  const ticket = new Ticket(market, book, account);
  ticket.choose(new URLSearchParams(location.search).get("outcome"));
  let trades = [];
  let ownTrades = [];

  const draw = coalesce(() => {
    drawSummary(market, book);
    drawResult(market, account);
    drawChart(market, trades);
    drawLadders(market, book);
    drawTrades(market, trades);
    drawOrders(market, account);
    drawHoldings(market, account);
    drawCash(account, market.quote);
    if (hasHistory) drawOwnTrades(market, ownTrades);
  }, drawRestMillis);
  const drawWithTicket = () => {
    draw();
    ticket.draw();
  };

  // Trades have no snapshot. Reading them once the stream is running leaves no gap between the two.
  async function loadTrades() {
    const loaded = await load(`${marketRoute(market.id)}/trades`);
    trades = merge(trades, loaded ?? []);
    draw();
  }

  async function loadOwnTrades() {
    const page = await load(`/api/v1/history/trades?${new URLSearchParams({ market: market.id })}`);
    ownTrades = merge(ownTrades, page.items ?? []);
    draw();
  }

  const channels = ["depth", "trade", "ticker", "status"].map((kind) => `${kind}@${market.id}`);
  follow([...channels, ...accountChannels()], {
    subscribed: (_, stream) => stream.startsWith("trade@") && loadTrades(),
    gap: loadTrades,
    error: ({ message }) => showProblem(capital(message) + "."),
    depth({ b, a, snapshot }) {
      book.apply(b, a, snapshot);
      drawWithTicket();
    },
    trade(message) {
      trades = merge(trades, [fromStream(message)]);
      market.ticker.last = trades[0].price;
      draw();
    },
    ticker({ c, h, l, v }) {
      market.ticker = { last: c, high: h, low: l, volume: v };
      draw();
    },
    status({ status, yes_value }) {
      Object.assign(market, { status, yes_value });
      drawWithTicket();
    },
    account(change) {
      account.apply(change);
      ownTrades = merge(ownTrades, (change.fills ?? []).filter((fill) => fill.market === market.id));
      if (hasHistory && change.snapshot) loadOwnTrades();
      drawWithTicket();
    },
  });

  onPick((outcome, price) => ticket.pick(outcome, price));
  byId("layout").hidden = false;
  drawWithTicket();
}

const market = await load(marketRoute(decodeURIComponent(location.pathname.split("/").at(-1))));
if (market?.kind === "binary") run(market);
else if (market) showProblem("This is a spot market. The page trades YES/NO markets only: use the API.");
