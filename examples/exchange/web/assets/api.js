// Calls to the HTTP API.

import { parseJSON } from "./decimal.js";
import { headers, randomID, signed } from "./session.js";

const timeoutMillis = 15000;

// Failure carries the API's error code, or "unreachable" if there was no answer.
export class Failure extends Error {
  constructor({ error, message, field }) {
    super(message);
    this.code = error;
    this.field = field;
  }

  // doubtful says that the request may have taken effect all the same.
  get doubtful() {
    return ["unreachable", "outcome_unknown", "internal"].includes(this.code);
  }
}

// request returns the whole reply.
export async function request(method, path, body) {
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
  return reply;
}

// call returns the reply's data, which is undefined for a command that is still queued.
export const call = async (method, path, body) => (await request(method, path, body)).data;

// A command with no answer keeps its key, so that sending it again cannot carry it out twice.
const unanswered = new Map();

// postOnce adds a key to body, in the field keyField, and returns the whole reply.
export async function postOnce(path, body, keyField) {
  const terms = JSON.stringify([path, body]);
  const key = unanswered.get(terms) ?? randomID(16);
  try {
    const reply = await request("POST", path, { ...body, [keyField]: key });
    unanswered.delete(terms);
    return reply;
  } catch (failure) {
    if (failure.doubtful) unanswered.set(terms, key);
    throw failure;
  }
}

// route is a tag for the template of a path under /api/v1. It escapes the values.
export const route = (parts, ...values) => "/api/v1" + String.raw({ raw: parts }, ...values.map(encodeURIComponent));
