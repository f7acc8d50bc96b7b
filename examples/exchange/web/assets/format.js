// How figures are written. Digits are padded and grouped, never rounded.

import { compare, isZero, placesOf } from "./decimal.js";

const symbols = new Map([["INR", "₹"], ["USD", "$"], ["EUR", "€"], ["GBP", "£"]]);

export function number(value, places = 0) {
  const [whole, fraction = ""] = value.split(".");
  const padded = fraction.padEnd(places, "0");
  return whole.replace(/\B(?=(\d{3})+$)/g, ",") + (padded && "." + padded);
}

export function money(value, asset, places = 2) {
  const digits = number(value, places);
  return symbols.has(asset) ? symbols.get(asset) + digits : `${digits} ${asset}`;
}

export const price = (value, market) => money(value, market.quote, placesOf(market.tick));
export const shares = (value) => `${number(value)} ${value === "1" ? "share" : "shares"}`;
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const clock = (time) => new Date(time).toLocaleTimeString([], { hourCycle: "h23" });
export const title = (market) => market.title || market.id;
export const marketPath = (id) => "/markets/" + encodeURIComponent(id);
export const chance = (percent) => (percent === undefined ? "–" : `${percent}%`);

// winner returns the outcome that took a settled market's whole payout, or "" if it was shared.
export function winner(market) {
  if (isZero(market.yes_value)) return "no";
  return compare(market.yes_value, market.payout) === 0 ? "yes" : "";
}

export function verdict(market) {
  const outcome = winner(market);
  return outcome ? `Resolved ${outcome.toUpperCase()}` : `Settled at ${money(market.yes_value, market.quote)}`;
}
