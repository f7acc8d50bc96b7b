// The bar at the top of every page, and reads that outlast an outage.

import { Account } from "./account.js";
import { request } from "./api.js";
import { byId, notify, show } from "./dom.js";
import * as format from "./format.js";
import { backOff } from "./pacing.js";
import { credential, currency, demo, isOperator, setCredential } from "./session.js";
import { follow } from "./stream.js";
import { explain } from "./words.js";

byId("credential").value = credential();
byId("identity").addEventListener("submit", (event) => {
  event.preventDefault();
  setCredential(byId("credential").value.trim());
  location.reload();
});
byId("operator-link").hidden = !isOperator();
for (const link of document.querySelectorAll(".bar nav a")) {
  if (link.pathname === location.pathname) link.ariaCurrent = "page";
}

export const account = new Account();
export const showProblem = (text) => notify(byId("problem"), "refused", text);

// goLive follows the user's account, and keeps their cash in the bar. It returns a function that
// sets the other channels to follow.
export function goLive(handlers = {}, asset = currency) {
  const watch = follow({
    ...handlers,
    error: ({ message }) => showProblem(format.capital(message) + "."),
    account(change) {
      account.apply(change);
      show("cash", format.money(account.cash(asset).available, asset));
      handlers.account?.(change);
    },
  });
  const watchAlso = (channels) => watch(credential() ? [...channels, "account"] : channels);
  watchAlso([]);
  return watchAlso;
}

let note = "";

// loadReply gets path, and tries again until the exchange gives it. It returns undefined for what
// does not exist or is not allowed. A token that is refused is dropped, which leaves the public data.
export async function loadReply(path) {
  for (let failures = 0; ; failures++) {
    const signedIn = credential() !== "";
    try {
      const reply = await request("GET", path);
      if (failures > 0) showProblem(note);
      return reply;
    } catch (failure) {
      if (failure.code.endsWith("_not_found")) {
        if (failures > 0) showProblem(note);
        return undefined;
      }
      if (failure.code === "unauthenticated" && signedIn && !demo) {
        setCredential((byId("credential").value = ""));
        byId("operator-link").hidden = true;
        showProblem((note = "Your token is not valid, or has expired. Sign in again to trade."));
        continue;
      }
      showProblem(note || explain(failure));
      if (["unauthenticated", "forbidden", "invalid", "unsupported"].includes(failure.code)) return undefined;
      await backOff(failures);
    }
  }
}

export const load = async (path) => (await loadReply(path))?.data;
