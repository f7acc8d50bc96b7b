// Reading the operator's forms, and answering under them.

import { Failure } from "./api.js";
import { divide, multiply } from "./decimal.js";
import { notify } from "./dom.js";
import { capital } from "./format.js";
import { faultIn, typed } from "./numbers.js";
import { explain } from "./words.js";

// Mistake is something in a form that cannot be sent.
export class Mistake extends Error {
  constructor(input, message) {
    super(message);
    this.input = input;
  }
}

const nameOf = (input) => `“${input.ariaLabel ?? input.labels[0].firstChild.textContent.trim()}”`;

export function text(input) {
  if (!input.value.trim()) throw new Mistake(input, `Fill in ${nameOf(input)}.`);
  return input.value.trim();
}

export function number(input, options) {
  const fault = faultIn(input, nameOf(input), options);
  if (fault) throw new Mistake(input, fault);
  return typed(input);
}

// optional returns undefined for a field that is empty.
export const optional = (input, options) => (input.value.trim() ? number(input, options) : undefined);

// rate reads a percentage, of which an empty field has none.
export const rate = (input) => divide(optional(input, { zero: true }) ?? "0", "100", 18);
export const percentage = (value) => multiply(value, "100");

export function instant(input) {
  const time = new Date(input.value);
  if (input.validity.badInput || (input.value && isNaN(time))) throw new Mistake(input, `Give ${nameOf(input)} a whole date and time, or neither.`);
  return input.value ? time.toISOString() : undefined;
}

export function localTime(time) {
  if (!time) return "";
  const date = new Date(time);
  return new Date(date - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

// mistakeOf puts a refusal in the form's own words. An operator is told the exchange's exact cause.
function mistakeOf(form, failure) {
  if (!failure.field) return new Mistake(undefined, explain(failure) + (failure.doubtful ? " It is safe to send this again." : ""));
  const field = failure.field.split(".").at(-1);
  const input = [...form.querySelectorAll("label > [name]")].find((each) => each.name === field);
  const cause = failure.message.replace(`${failure.field}: `, "");
  return new Mistake(input, input ? `${nameOf(input)}: ${cause}.` : capital(failure.message) + ".");
}

// onSubmit runs act with the value of the button that was pressed, one run at a time. act returns
// what to say, if anything. A Failure that it throws may have a preface for its message.
export function onSubmit(form, act) {
  const notice = form.querySelector(".notice");
  form.addEventListener("input", () => notify(notice, "", ""));
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (form.ariaBusy === "true") return;
    form.ariaBusy = "true";
    notify(notice, "", "");
    for (const input of form.querySelectorAll("[aria-invalid]")) input.ariaInvalid = null;
    try {
      notify(notice, "done", (await act(event.submitter?.value)) ?? "");
    } catch (error) {
      if (!(error instanceof Failure || error instanceof Mistake)) throw error;
      const { input, message } = error instanceof Failure ? mistakeOf(form, error) : error;
      notify(notice, "refused", (error.preface ?? "") + message);
      input?.setAttribute("aria-invalid", "true");
      input?.closest("details")?.setAttribute("open", "");
      input?.focus();
    } finally {
      form.ariaBusy = "false";
    }
  });
}

// reported returns done, unless the reply says that the command still waits in a queue.
export const reported = (reply, done) => (reply.code === "202" ? "That is queued, and the exchange has yet to carry it out or refuse it." : done);
