// The WebSocket. Each connection starts with snapshots, so a reconnection repairs whatever was missed.

import { parseJSON } from "./decimal.js";
import { byId } from "./dom.js";
import { backOff } from "./pacing.js";
import { signed } from "./session.js";

function showConnection(state, text) {
  byId("connection").className = `tag ${state}`;
  byId("connection").textContent = text;
}

// connect resolves when the connection has ended, with whether it ever served.
function connect(channels, handlers) {
  return new Promise((resolve) => {
    const socket = new WebSocket(signed("/ws", { socket: true }));
    let served = false;
    socket.onopen = () => socket.send(JSON.stringify({ method: "subscribe_orderbook", events: channels, id: 1 }));
    socket.onclose = () => resolve(served);
    socket.onmessage = (event) => {
      const { stream, data } = parseJSON(event.data);
      if (!served && data.e === "subscribed") {
        served = true;
        showConnection("live", "Live");
      }
      handlers[data.e]?.(data, stream);
    };
  });
}

// follow subscribes to channels for good, and gives each message to the handler named by its "e".
export async function follow(channels, handlers) {
  if (channels.length === 0) return showConnection("", "Signed out");
  for (let failures = 0; ; failures++) {
    if (await connect(channels, handlers)) failures = 0;
    showConnection("offline", "Reconnecting");
    await backOff(failures);
  }
}
