// Who is trading. The credential is a name in the demo, and otherwise a token. It is kept for each
// tab, so two tabs can be two traders.

export const demo = document.body.dataset.demo === "true";
export const hasHistory = document.body.dataset.history === "true";
export const currency = document.body.dataset.currency;

const key = demo ? "user" : "token";

export const randomID = (bytes) =>
  Array.from(crypto.getRandomValues(new Uint8Array(bytes)), (b) => b.toString(16).padStart(2, "0")).join("");

export const credential = () => sessionStorage.getItem(key) ?? "";
export const setCredential = (value) => sessionStorage.setItem(key, value);

if (demo && !credential()) setCredential(`guest-${randomID(3)}`);

// isOperator only decides what to show. The exchange checks every request itself.
export function isOperator() {
  try {
    return demo || JSON.parse(atob(credential().split(".")[1].replaceAll("-", "+").replaceAll("_", "/"))).operator === true;
  } catch {
    return false;
  }
}

// signed returns the URL of path with the credential in its query, where that is the place for
// it: always in the demo, and for a WebSocket, to which a browser can add no header.
export function signed(path, { socket = false } = {}) {
  const url = new URL(path, location.href);
  if (socket) url.protocol = url.protocol.replace("http", "ws");
  if (demo) url.searchParams.set("userId", credential());
  else if (socket && credential()) url.searchParams.set("access_token", credential());
  return url;
}

export const headers = () => (!demo && credential() ? { Authorization: `Bearer ${credential()}` } : {});
