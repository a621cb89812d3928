// Numbers and lists, worded as wording.py words them.

const NONE = "–";
const numberFormats = new Map();

function decimals(value, least, most = least) {
  const key = `${least},${most}`;
  if (!numberFormats.has(key)) {
    numberFormats.set(key, new Intl.NumberFormat("en", { minimumFractionDigits: least, maximumFractionDigits: most, signDisplay: "negative" }));
  }
  return numberFormats.get(key).format(value);
}

function amount(value) {
  if (value == null) return NONE;
  const places = value ? 3 - Math.floor(Math.log10(Math.abs(value))) : 0;
  return decimals(value, 0, Math.min(9, Math.max(0, places)));
}

// For a place that is too narrow for eight digits.
const inMillions = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 5 });
const brief = (value) => (value < 1e7 ? amount(value) : inMillions.format(value));

// Very near 0 or `whole`, with two digits of the difference.
function distinct(value, least, whole) {
  const off = Math.min(Math.abs(value), Math.abs(whole - Math.abs(value)));
  if (off <= 1e-12 * whole) return decimals(Math.round(value), least);
  return off >= 0.999 * 10 ** -least ? decimals(value, least) : decimals(value, 0, 1 - Math.floor(Math.log10(off)));
}

const level = (value) => (value == null ? NONE : distinct(value, 3, 1));

const percent = (share) =>
  share == null ? NONE : `${distinct(100 * share, Math.abs(share) >= 0.1 ? 0 : 1, 100).replace(/\.0$/, "")}%`;

const signed = (format) => (value) => (value > 1e-9 ? "+" : "") + format(value);

const counted = (count, noun) => `${decimals(count, 0)} ${noun}${count === 1 ? "" : "s"}`;

const shortened = (text, most) => ([...text].length > most ? `${[...text].slice(0, most - 1).join("")}…` : text);

const hasInterval = (test) => test.resilience_low != null && test.resilience_high > test.resilience_low;

const greatest = (values) => values.reduce((a, b) => Math.max(a, b), 0) || 1;

// With more decimals where its ends would look the same.
function interval(test) {
  if (!test || !hasInterval(test)) return NONE;
  const ends = [test.resilience_low, test.resilience_high];
  const places = Math.min(12, Math.ceil(-Math.log10(ends[1] - ends[0])));
  return ends.map(level(ends[0]) === level(ends[1]) ? (end) => decimals(end, Math.max(3, places)) : level).join(" to ");
}
