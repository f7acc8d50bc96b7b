// The WebSocket. Each connection starts with snapshots, so a reconnection repairs whatever was missed.

import { parseJSON } from "./decimal.js";
import { byId } from "./dom.js";
import { backOff } from "./pacing.js";
import { signed } from "./session.js";

function showConnection(state, text) {
  byId("connection").className = `tag ${state}`;
  byId("connection").textContent = text;
}

// follow gives each message to the handler named by its "e". It returns a function that sets the
// channels, and connects once there is one.
export function follow(handlers) {
  let channels = [];
  let socket;

  function send(method, events) {
    if (events.length > 0 && socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify({ method, events, id: 1 }));
  }

  // connect resolves when the connection has ended, with whether it ever served.
  const connect = () => new Promise((resolve) => {
    let served = false;
    socket = new WebSocket(signed("/ws", { socket: true }));
    socket.onopen = () => send("subscribe_orderbook", channels);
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

  async function stayConnected() {
    showConnection("", "Connecting");
    for (let failures = 0; ; failures++) {
      if (await connect()) failures = 0;
      showConnection("offline", "Reconnecting");
      handlers.offline?.();
      await backOff(failures);
    }
  }

  return (wanted) => {
    const had = channels;
    channels = wanted;
    if (!socket) return wanted.length > 0 ? void stayConnected() : showConnection("", "Signed out");
    send("unsubscribe_orderbook", had.filter((channel) => !wanted.includes(channel)));
    send("subscribe_orderbook", wanted.filter((channel) => !had.includes(channel)));
  };
}
