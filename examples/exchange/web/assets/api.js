// Calls to the HTTP API.

import { parseJSON } from "./decimal.js";
import { headers, signed } from "./session.js";

const timeoutMillis = 15000;

// Failure carries the API's error code, or "unreachable" if there was no answer.
export class Failure extends Error {
  constructor({ error, message, field }) {
    super(message);
    this.code = error;
    this.field = field;
  }
}

// call returns the reply's data, which is undefined for a command that is still queued.
export async function call(method, path, body) {
  let reply;
  try {
    const response = await fetch(signed(path), {
      method,
      headers: { ...headers(), ...(body && { "Content-Type": "application/json" }) },
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(timeoutMillis),
    });
    reply = parseJSON(await response.text());
  } catch (cause) {
    throw new Failure({ error: "unreachable", message: cause.message });
  }
  if (!reply.status) throw new Failure(reply);
  return reply.data;
}

export const marketRoute = (id) => "/api/v1/markets/" + encodeURIComponent(id);
