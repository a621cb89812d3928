// Axes and marks, drawn at the size at which they are shown.

const CHARACTER_WIDTH = 7;

// Round ticks that cover the values. `limits` are ends that the axis must not pass.
function axisFor(values, { ticks, whole = false, finest = 1e-7, limits = [0, Infinity] }) {
  let low = values.reduce((a, b) => Math.min(a, b));
  let high = values.reduce((a, b) => Math.max(a, b));
  const padding = high - low > finest * high ? 0.03 * (high - low) : 0.02 * high || 1;
  [low, high] = [Math.max(limits[0], low - padding), Math.min(limits[1], high + padding)];
  const rough = Math.max((high - low) / ticks, whole ? 1 : 0);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= 0.8 * rough);
  const marks = [];
  for (let index = Math.ceil(low / step - 1e-9); index * step <= high + 1e-9 * step; index++) marks.push(index * step);
  const places = Math.min(20, Math.max(0, -Math.floor(Math.log10(step) + 1e-9)));
  return { low, high, marks, step, text: (value) => decimals(value, places) };
}

const shareAxis = () => ({ ...axisFor([0, 1], { ticks: 5, limits: [0, 1] }), text: (share) => `${Math.round(100 * share)}%` });

function costAxis(costs, ticks) {
  const axis = axisFor(costs, { ticks });
  const [unit, suffix] = [[1e12, "T"], [1e9, "B"], [1e6, "M"], [1e3, "k"]].find(([size]) => axis.high >= Math.max(size, 1e5) && axis.step >= size / 100) ?? [];
  return unit ? { ...axis, text: (value) => decimals(value / unit, 0, 2) + suffix } : axis;
}

// An empty plot, with the functions that place a value in it.
function plot({ width, height, x, y, xTitle, yTitle, label }) {
  const left = 28 + CHARACTER_WIDTH * Math.max(...y.marks.map((mark) => y.text(mark).length));
  const [top, right, bottom] = [12, width - 16, height - 42];
  const toX = (value) => left + 8 + ((value - x.low) / (x.high - x.low)) * (right - left - 16);
  const toY = (value) => bottom - 4 - ((value - y.low) / (y.high - y.low)) * (bottom - top - 4);
  const centred = (attributes, text) => svg("text", { "text-anchor": "middle", ...attributes }, text);
  const element = svg(
    "svg",
    { class: "plot", viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label },
    y.marks.map((mark) => [
      svg("path", { class: "grid", d: `M${left} ${toY(mark)}H${right}` }),
      svg("text", { x: left - 6, y: toY(mark) + 4, "text-anchor": "end" }, y.text(mark)),
    ]),
    svg("path", { class: "axis", d: `M${left} ${bottom}H${right}` }),
    x.marks.map((mark) => [
      svg("path", { class: "axis", d: `M${toX(mark)} ${bottom}v4` }),
      centred({ x: toX(mark), y: bottom + 18 }, x.text(mark)),
    ]),
    centred({ class: "axis-title", x: (left + right) / 2, y: height - 5 }, xTitle),
    centred({ class: "axis-title", transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)` }, yTitle),
  );
  const add = (...children) => fill(element, {}, children);
  const trace = (points) => points.map(([a, b]) => `${toX(a).toFixed(1)},${toY(b).toFixed(1)}`).join(" ");
  return { element, toX, toY, add, trace, left, right, top };
}

const SHAPES = {
  basic: "M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0",
  hyperconnected: "M0-5.5L5.5 0 0 5.5-5.5 0z",
  reinforced: "M0-5.5L5.2 4H-5.2z",
  current: "M-4.2-4.2H4.2V4.2H-4.2z",
  limited: "M0 5.5L5.2-4H-5.2z",
};
const VARIANT_NAMES = { basic: "Basic", hyperconnected: "Hyperconnected", reinforced: "Reinforced", current: "Today", limited: "Within a limit on changes" };

const mark = (variant, attributes = {}, hollow = false) =>
  svg("path", { class: `mark ${variant}${hollow ? " hollow" : ""}`, d: SHAPES[variant], ...attributes });

const variantKeys = (points) =>
  Object.entries(VARIANT_NAMES)
    .filter(([variant]) => points.some(({ design }) => design.variant === variant))
    .map(([variant, name]) => [mark(variant), name]);

// Draws each { design, test, x } with its interval and rings the chosen one. A click chooses the nearest.
function addDesigns(frame, points, chosen, isHollow = () => false) {
  const placed = points.map((point) => ({ ...point, left: frame.toX(point.x), top: frame.toY(point.test.resilience) }));
  const size = points.length > 80 ? 0.65 : 1;
  for (const { design, test, left } of placed.filter((point) => hasInterval(point.test))) {
    const [low, high] = [test.resilience_low, test.resilience_high].map((end) => frame.toY(Math.min(1, Math.max(0, end))));
    frame.add(svg("path", { class: `interval ${design.variant}`, d: `M${left} ${low}V${high}` }));
  }
  for (const { design, test, left, top } of sortedBy(placed, (point) => !isHollow(point.test), "ascending")) {
    const attributes = { transform: `translate(${left} ${top}) scale(${size})`, "data-design": design.id };
    const tip = svg("title", {}, `${design.title}: cost ${amount(design.cost)}, resilience ${level(test.resilience)}`);
    frame.add(fill(mark(design.variant, attributes, isHollow(test)), {}, [tip]));
  }
  const ringed = placed.find(({ design }) => design === chosen);
  if (ringed) frame.add(svg("circle", { class: "ring", cx: ringed.left, cy: ringed.top, r: 10 }));
  frame.element.classList.add("choosable");
  frame.element.addEventListener("click", (event) => {
    if (event.target.closest("[data-design]")) return;
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(frame.element.getScreenCTM().inverse());
    const distance = ({ left, top }) => Math.hypot(left - at.x, top - at.y);
    const [nearest] = sortedBy(placed, distance, "ascending");
    if (distance(nearest) < 30) chooseDesign(nearest.design.id);
  });
}

function resilienceAxis(points, more = []) {
  const ends = points.flatMap(({ test }) => [test.resilience_low ?? test.resilience, test.resilience_high ?? test.resilience]);
  return axisFor([...ends, ...more], { ticks: 5, finest: 1e-11, limits: [0, 1] });
}
