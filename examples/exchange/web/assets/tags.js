// The small coloured labels that the pages share.

import { compare } from "./decimal.js";
import { el } from "./dom.js";
import * as format from "./format.js";
import { statusWord } from "./listing.js";

export const tag = (kind, text) => el("span", { class: `tag ${kind}` }, text);
export const statusTag = (market) => tag(market.status, format.capital(statusWord(market)));
export const orderTag = ({ side, outcome = "" }) => tag(outcome, `${format.capital(side)} ${outcome.toUpperCase()}`.trim());

export const gainOrLoss = (amount, asset) =>
  el("span", { class: ["loss", "", "gain"][compare(amount, "0") + 1] }, format.change(amount, asset));
