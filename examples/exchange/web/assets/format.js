// How figures are written. Digits are padded and grouped. Only an average is rounded.

import { compare, divide, isZero, placesOf } from "./decimal.js";

const symbols = new Map([["INR", "₹"], ["USD", "$"], ["EUR", "€"], ["GBP", "£"]]);
const dayMillis = 86_400_000;

export function number(value, places = 0) {
  const [whole, fraction = ""] = value.split(".");
  const padded = fraction.padEnd(places, "0");
  return whole.replace(/\B(?=(\d{3})+$)/g, ",") + (padded && "." + padded);
}

export function money(value, asset, places = 2) {
  if (value.startsWith("-")) return "−" + money(value.slice(1), asset, places);
  const digits = number(value, places);
  return symbols.has(asset) ? symbols.get(asset) + digits : `${digits} ${asset}`;
}

export const change = (value, asset) => (compare(value, "0") > 0 ? "+" : "") + money(value, asset);
export const price = (value, market) => money(value, market.quote, placesOf(market.tick));

// limit is an order's price, and its stop if it has one. No message says when a trailing stop moves, so that shows its distance.
export function limit(order, market) {
  const [name, at] = [["trailing by", order.trail], ["stop", order.stop_price], ["stop-loss", order.stop_loss]].find(([, value]) => value) ?? [];
  return (order.type === "limit" ? price(order.price, market) : "Market") + (at ? `, ${name} ${price(at, market)}` : "");
}

// average is the price of each of some shares, to one place more than the market's prices have.
export function average(value, quantity, market) {
  const places = Math.min(placesOf(market.tick) + 1, 18);
  return money(divide(value, quantity, places), market.quote, places);
}

export const shares = (value) => `${number(value)} ${value === "1" ? "share" : "shares"}`;
export const held = (quantity, outcome) => `${number(quantity)} ${outcome.toUpperCase()}`;
export const traded = (market) => (isZero(market.volume) ? "No trades yet" : `${shares(market.volume)} traded`);
export const minutes = (millis) => `${(millis / 60_000).toLocaleString("en")} min`;
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const list = (names) => new Intl.ListFormat("en-GB").format(names);
export const title = (market) => market.title || market.id;
export const marketPath = (id) => "/markets/" + encodeURIComponent(id);
export const managePath = (id) => "/operator?market=" + encodeURIComponent(id);

const dateAs = (options) => (time) => new Date(time).toLocaleString([], { hourCycle: "h23", ...options });
export const clock = dateAs({ timeStyle: "medium" });
export const day = dateAs({ dateStyle: "medium" });
export const dayAndTime = dateAs({ day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" });
export const exactly = dateAs({ year: "numeric", month: "short", day: "numeric", hour: "2-digit", minute: "2-digit", timeZoneName: "short" });

// when is as exact as is useful for how far away a time is.
export function when(time) {
  const date = new Date(time);
  if (date.toDateString() === new Date().toDateString()) return clock(date);
  return Math.abs(date - Date.now()) < 7 * dayMillis ? dayAndTime(date) : day(date);
}
