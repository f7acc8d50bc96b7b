// Exact arithmetic on decimal strings. Prices and amounts never pass through a float.

const places = 18;
const one = 10n ** BigInt(places);

export const isDecimal = (text) => /^(\d{1,30}(\.\d{0,18})?|\.\d{1,18})$/.test(text);

function toUnits(text) {
  const [whole, fraction = ""] = text.split(".");
  return BigInt(whole + fraction.padEnd(places, "0").slice(0, places));
}

function fromUnits(units) {
  if (units < 0n) return "-" + fromUnits(-units);
  const fraction = String(units % one).padStart(places, "0").replace(/0+$/, "");
  return String(units / one) + (fraction && "." + fraction);
}

export const add = (a, b) => fromUnits(toUnits(a) + toUnits(b));
export const subtract = (a, b) => fromUnits(toUnits(a) - toUnits(b));
export const multiply = (a, b) => fromUnits((toUnits(a) * toUnits(b)) / one);
export const compare = (a, b) => Math.sign(Number(toUnits(a) - toUnits(b)));
export const isZero = (a) => toUnits(a) === 0n;
export const placesOf = (a) => (a.split(".")[1] ?? "").length;
export const sum = (values) => values.reduce(add, "0");
export const greatest = (values) => [...new Set(values)].sort(compare).at(-1);
export const least = (values) => [...new Set(values)].sort(compare)[0];

// divide returns the nearest number with that many decimal places. Neither a nor b may be negative.
export function divide(a, b, kept) {
  const scale = 10n ** BigInt(kept);
  return fromUnits(((toUnits(a) * scale * 2n) / toUnits(b) + 1n) / 2n * (one / scale));
}

// percent returns part ÷ whole as the nearest whole percentage.
export const percent = (part, whole) => Number(divide(multiply(part, "100"), whole, 0));

// parseJSON is JSON.parse with every number left as the text it was written in.
export function parseJSON(text) {
  const quote = (token) => (token[0] === '"' ? token : `"${token}"`);
  return JSON.parse(text.replace(/"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g, quote));
}
