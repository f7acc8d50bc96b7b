// Finding listings by status and by words. The API lists markets by status, so open ones come first,
// and pages are read only until enough have been found.

import { route } from "./api.js";
import { byId, show } from "./dom.js";
import { load, loadReply } from "./header.js";
import { isDropped } from "./listing.js";
import { coalesce, poll } from "./pacing.js";

const marketsPerPage = 200;
const listingsPerScreen = 48;
const pagesPerScreen = 12; // bounds a search that finds little
const pagesPolled = 6; // a longer search is not repeated unasked
const pollMillis = 4000;
const titleMillis = 60_000; // a question is seldom renamed

const statuses = { all: ["open", "preopen", "halted", "closed", "settled"], open: ["open", "preopen"], waiting: ["halted", "closed"], settled: ["settled"] };
const form = byId("finder");
const search = byId("search");
const pages = new Map(); // by path, until the next poll
const questionTitles = new Map();

const cached = (cache, key, read) => cache.get(key) ?? cache.set(key, read()).get(key);
const fold = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();

function matches({ id, title, markets }, words) {
  const text = fold([id, title, ...markets.flatMap((market) => [market.title, market.description ?? ""])].join("\n"));
  return words.every((word) => text.includes(word));
}

async function* readPages(wanted) {
  for (const status of wanted) {
    let after = "";
    do {
      const path = route`/markets?status=${status}&limit=${marketsPerPage}&description=true&after=${after}`;
      const reply = await cached(pages, path, () => loadReply(path));
      after = reply?.next;
      yield { markets: reply?.data ?? [], last: !after && status === wanted.at(-1) };
    } while (after);
  }
}

async function addTo(listings, market) {
  const key = JSON.stringify([market.question, market.question ? "" : market.id]);
  const listing = cached(listings, key, () => ({ id: market.question ?? market.id, title: market.title, markets: [] }));
  if (listing.markets.every(({ id }) => id !== market.id)) listing.markets.push(market); // its status may have changed between pages
  if (!market.question) return;
  listing.title = await cached(questionTitles, listing.id, async () => (await load(route`/questions/${listing.id}`))?.title ?? "");
}

async function find(query, wanted, screens, keep) {
  const words = fold(query).split(/\s+/);
  const listings = new Map();
  const result = { found: [], read: 0, complete: false };
  for await (const { markets, last } of readPages(wanted)) {
    await Promise.all(markets.filter(keep).map((market) => addTo(listings, market)));
    // Outcomes that have been dropped are listed as settled while their question goes on.
    result.found = [...listings.values()].filter((listing) => !listing.markets.every(isDropped) && matches(listing, words));
    result.complete = last;
    if (++result.read >= screens * pagesPerScreen || result.found.length > screens * listingsPerScreen) break;
  }
  return result;
}

function summary(count, complete, query) {
  if (count > 0) return `${complete ? "" : "The first "}${count} ${count === 1 ? "market" : "markets"}`;
  if (!complete) return "Nothing has been found so far.";
  return query ? `No market matches “${query}”.` : "There are no markets here yet.";
}

// runFinder calls draw with the listings found among the markets that keep accepts, whenever those
// may have changed. It resolves after the first time.
export function runFinder(draw, keep = () => true) {
  const { promise, resolve } = Promise.withResolvers();
  const address = new URLSearchParams(location.search);
  search.value = address.get("q") ?? "";
  form.elements.show.value = address.get("show") ?? "all";
  let screens = 1;
  let cheap = true;

  const update = coalesce(async () => {
    const query = search.value.trim();
    const { found, read, complete } = await find(query, statuses[form.elements.show.value], screens, keep);
    const shown = found.slice(0, screens * listingsPerScreen);
    const all = complete && shown.length === found.length;
    cheap = read <= pagesPolled;
    draw(shown);
    show("found", summary(shown.length, all, query));
    byId("more").hidden = all;
    resolve();
  }, 100);

  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("input", () => {
    screens = 1;
    history.replaceState(null, "", "?" + new URLSearchParams({ q: search.value, show: form.elements.show.value }));
    update();
  });
  byId("more").addEventListener("click", () => {
    screens++;
    update();
  });
  poll(() => {
    if (!cheap) return undefined;
    pages.clear();
    return update();
  }, pollMillis);
  setInterval(() => questionTitles.clear(), titleMillis);
  update();
  return promise;
}
