// Numbers as people type them: with a decimal comma where the browser's locale writes one.

import { add, isDecimal, isZero } from "./decimal.js";

const usesComma = () => new Intl.NumberFormat().format(0.5).includes(",");

// Where a comma marks decimals, "1.000" is a thousand to some and one to others.
const isAmbiguous = (text) => usesComma() && /^[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/.test(text);

// typed returns a field's number, or undefined if it holds none.
export function typed(input) {
  const text = input.value.trim();
  const pointed = usesComma() ? text.replace(",", ".") : text;
  return isDecimal(pointed) && !isAmbiguous(text) ? add(pointed, "0") : undefined;
}

export function write(input, value = "") {
  input.value = usesComma() ? value.replace(".", ",") : value;
}

// faultIn says what keeps a field from being a number above zero, if anything does.
export function faultIn(input, what, { zero = false } = {}) {
  const value = typed(input);
  if (value && (zero || !isZero(value))) return undefined;
  if (isAmbiguous(input.value.trim())) return `Enter ${what} without a point, as in 5,5 or 1000.`;
  if (!usesComma() && input.value.includes(",")) return `Enter ${what} without a comma, as in 5.5 or 1000.`;
  return `Enter ${what}${zero ? "" : " above zero,"} in digits.`;
}
