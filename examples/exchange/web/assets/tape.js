// A market's past prices: its latest trades one by one, and before those the history's candles.

import { route } from "./api.js";
import { greatest, isZero, least, sum } from "./decimal.js";
import { load } from "./header.js";
import { coalesce } from "./pacing.js";
import { hasHistory } from "./session.js";

const keptTrades = 1000;
const candleLimit = 1000;
const candleRestMillis = 30_000;
const intervals = { minute: 60_000, hour: 3_600_000, day: 86_400_000 };

// newestFirst joins two lists of trades, which may overlap.
export function newestFirst(a, b) {
  const byID = new Map([...a, ...b].map((trade) => [trade.id, trade]));
  return [...byID.values()].sort((x, y) => y.id.length - x.id.length || (y.id > x.id ? 1 : -1));
}

export class Tape {
  trades = []; // newest first, with their times in milliseconds
  #candles = []; // for each interval, finest first: {millis, items}
  #market;
  #changed;

  constructor(market, changed) {
    [this.#market, this.#changed] = [market, changed];
  }

  // Trades have no snapshot. Reading them once their stream is running leaves no gap between the two.
  async load() {
    const trades = await load(route`/markets/${this.#market}/trades?limit=${hasHistory ? 100 : keptTrades}`);
    this.#add((trades ?? []).map((trade) => ({ ...trade, time: Date.parse(trade.time) })));
    if (hasHistory) this.#loadCandles();
  }

  // hear takes a message of the trade stream.
  hear({ t, m, p, q, time }) {
    this.#add([{ id: t, side: m ? "sell" : "buy", price: p, quantity: q, time: Number(time) }]);
  }

  #add(trades) {
    const all = newestFirst(this.trades, trades.filter((trade) => !isZero(trade.price)));
    this.trades = all.slice(0, keptTrades);
    if (hasHistory && all.length > keptTrades) this.#loadCandles(); // to cover those that have gone
    this.#changed();
  }

  // A coarser interval is needed only if the finer one does not reach back to the first trade.
  #loadCandles = coalesce(async () => {
    const candles = [];
    for (const [interval, millis] of Object.entries(intervals)) {
      const items = (await load(route`/markets/${this.#market}/candles?interval=${interval}&limit=${candleLimit}`)) ?? [];
      candles.push({ millis, items: items.map((candle) => ({ ...candle, time: Date.parse(candle.time) })) });
      if (items.length < candleLimit) break;
    }
    this.#candles = candles;
    this.#changed();
  }, candleRestMillis);

  // points returns {time, price}, oldest first, each stretch of time as finely as it is known.
  points() {
    let points = this.trades.toReversed();
    for (const { millis, items } of this.#candles) {
      const known = points[0]?.time ?? Infinity;
      const earlier = items
        .flatMap(({ time, open, close }) => [{ time, price: open }, { time: time + millis - 1, price: close }])
        .filter(({ time, price }) => time < known && !isZero(price))
        .sort((a, b) => a.time - b.time);
      // The opening of the first candle adds nothing if that is the first point, with its time rounded down.
      if (earlier.length > 1 || earlier[0]?.price !== points[0]?.price) points = [...earlier, ...points];
    }
    return points;
  }

  // day returns a ticker with the trades that it has yet to count, since their streams are not in step.
  day(ticker) {
    const since = Date.now() - intervals.day + intervals.minute;
    const recent = this.trades.filter((trade) => trade.time > since);
    const prices = [ticker.high, ticker.low, ...recent.map((trade) => trade.price)].filter((price) => !isZero(price));
    return {
      last: this.trades[0]?.price ?? ticker.last,
      high: greatest(prices) ?? "0",
      low: least(prices) ?? "0",
      volume: greatest([ticker.volume, sum(recent.map((trade) => trade.quantity))]),
    };
  }
}
