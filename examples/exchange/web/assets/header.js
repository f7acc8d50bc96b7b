// The bar at the top of both pages, and the first request that each makes.

import { call } from "./api.js";
import { byId, notify } from "./dom.js";
import * as format from "./format.js";
import { backOff } from "./pacing.js";
import { credential, demo, setCredential } from "./session.js";
import { explain } from "./words.js";

byId("credential").value = credential();
byId("identity").addEventListener("submit", (event) => {
  event.preventDefault();
  setCredential(byId("credential").value.trim());
  location.reload();
});

export const accountChannels = () => (credential() ? ["account"] : []);
export const showProblem = (text) => notify(byId("problem"), "refused", text);

export function drawCash(account, asset) {
  if (account.user) byId("cash").textContent = format.money(account.cash(asset).available, asset);
}

// load gets path, and tries again until the exchange gives it or says there is no such market.
// A token that is refused is dropped, which leaves the public data.
export async function load(path) {
  let note = "";
  for (let failures = 0; ; failures++) {
    try {
      const data = await call("GET", path);
      if (failures > 0) showProblem(note);
      return data;
    } catch (failure) {
      showProblem(explain(failure));
      if (failure.code === "market_not_found") return undefined;
      if (failure.code === "unauthenticated" && !demo) {
        setCredential((byId("credential").value = ""));
        note = "Your token is not valid, or has expired. Sign in again to trade.";
      }
      await backOff(failures);
    }
  }
}
