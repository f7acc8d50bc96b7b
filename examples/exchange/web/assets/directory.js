// The markets that a user's rows name, read as they are needed.

import { route } from "./api.js";
import { el } from "./dom.js";
import * as format from "./format.js";
import { load } from "./header.js";
import { pause } from "./pacing.js";
import { currency } from "./session.js";

// Reads go a few at a time, so that a long portfolio leaves room in the rate limit for its orders.
const batchSize = 5;
const batchRestMillis = 100;

const markets = new Map();
const questionTitles = new Map();

export const isKnown = (id) => markets.has(id);
export const marketOf = (id) => markets.get(id);

async function read(id) {
  const market = await load(route`/markets/${id}`);
  if (market?.question && !questionTitles.has(market.question)) {
    questionTitles.set(market.question, (await load(route`/questions/${market.question}`))?.title);
  }
  // The history outlasts a market that the exchange has forgotten.
  markets.set(id, market ?? { id, forgotten: true, quote: currency, tick: "1", ticker: { last: "0" } });
}

export async function reread(ids) {
  const distinct = [...new Set(ids)];
  for (let i = 0; i < distinct.length; i += batchSize) {
    if (i > 0) await pause(batchRestMillis);
    await Promise.all(distinct.slice(i, i + batchSize).map(read));
  }
}

export const lookUp = (ids) => reread(ids.filter((id) => !isKnown(id)));

export function linkTo(market) {
  const name = [format.title(market), questionTitles.get(market.question)].filter(Boolean).join(" · ");
  return market.kind === "binary" ? el("a", { href: format.marketPath(market.id) }, name) : name;
}
