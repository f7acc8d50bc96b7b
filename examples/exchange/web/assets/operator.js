// The operator's screen: the list of markets and deposits, or by the address one of its other parts.

import { postOnce, route } from "./api.js";
import { runCreate } from "./create.js";
import { ask, byId, el, fillTable, muted, row } from "./dom.js";
import { runFinder } from "./finder.js";
import * as format from "./format.js";
import { number, onSubmit, reported, text } from "./forms.js";
import { goLive, load } from "./header.js";
import { isQuestion, leadOf } from "./listing.js";
import { runManage } from "./manage.js";
import { currency, isOperator } from "./session.js";
import { statusTag } from "./tags.js";

function listingRow(listing) {
  const lead = leadOf(listing);
  const link = el("a", { href: format.managePath(lead.id), "data-key": lead.id }, format.title(listing));
  return row([link, isQuestion(listing) ? muted(" · with outcomes") : ""], statusTag(lead), lead.closes_at ? format.when(lead.closes_at) : "–");
}

async function deposit() {
  const { userId, amount } = byId("deposit").elements;
  const body = { userId: text(userId), asset: currency, amount: number(amount) };
  const money = format.money(body.amount, currency);
  if (!(await ask(`Deposit ${money}?`, `It goes to the account “${body.userId}”, which can spend it at once.`, "Deposit"))) return undefined;
  const reply = await postOnce(route`/operator/deposits`, body, "id");
  amount.value = "";
  return reported(reply, `Deposited ${money} for ${body.userId}.`);
}

function runOverview() {
  onSubmit(byId("deposit"), deposit);
  byId("overview").hidden = false;
  runFinder((listings) => fillTable(byId("list"), listings.map(listingRow)));
}

const address = new URLSearchParams(location.search);
await load(route`/assets`); // which drops a token that is refused
goLive();
if (!isOperator()) byId("locked").hidden = false;
else if (address.has("market")) await runManage(address.get("market"));
else if (address.has("create")) runCreate(address.get("create") === "question");
else runOverview();
