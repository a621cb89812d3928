// Numbers and lists, worded as wording.py words them.

const NONE = "–";
const numberFormats = new Map();

function decimals(value, least, most = least) {
  const key = `${least},${most}`;
  if (!numberFormats.has(key)) {
    numberFormats.set(key, new Intl.NumberFormat("en", { minimumFractionDigits: least, maximumFractionDigits: most }));
  }
  return numberFormats.get(key).format(value + 0);
}

function amount(value) {
  if (value == null) return NONE;
  const places = value ? 3 - Math.floor(Math.log10(Math.abs(value))) : 0;
  return decimals(value, 0, Math.min(9, Math.max(0, places)));
}

// For a place that is too narrow for eight digits.
const inMillions = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 5 });
const brief = (value) => (value < 1e7 ? amount(value) : inMillions.format(value));

// With as many decimals as tell the value from 0 and from `whole`.
function distinct(value, least, whole) {
  for (let places = least; places < 8; places++) {
    if (![0, whole].includes(Math.abs(value.toFixed(places)))) return decimals(value, places);
  }
  return decimals(Math.round(value), least);
}

const level = (value) => (value == null ? NONE : distinct(value, 3, 1));

const percent = (share) =>
  share == null ? NONE : `${distinct(100 * share, Math.abs(share) >= 0.1 ? 0 : 1, 100).replace(/\.0$/, "")}%`;

const signed = (format) => (value) => (value > 1e-9 ? "+" : "") + format(value);

const counted = (count, noun) => `${decimals(count, 0)} ${noun}${count === 1 ? "" : "s"}`;

const shortened = (text, most) => ([...text].length > most ? `${[...text].slice(0, most - 1).join("")}…` : text);

const hasInterval = (test) => test.resilience_low != null && test.resilience_high > test.resilience_low;

const interval = (test) =>
  test && hasInterval(test) ? `${level(test.resilience_low)} to ${level(test.resilience_high)}` : NONE;
