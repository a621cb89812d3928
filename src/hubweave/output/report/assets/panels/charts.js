// The three charts. Like every panel, each takes the current choice and its width,
// and gives its note and content, or nothing where it has nothing to show.

const testedDesigns = ({ network, disruption }) =>
  network.designs.map((design) => ({ design, test: design.tests[disruption.index] })).filter(({ test }) => test);

function tradeOff(choice, width) {
  const { network, disruption, design } = choice;
  const points = testedDesigns(choice).map((point) => ({ ...point, x: point.design.cost }));
  if (points.length < 2) return null;
  const target = disruption.index === network.mainDisruption ? network.target : null;
  const frame = plot({
    width,
    height: Math.min(350, Math.max(260, 0.6 * width)),
    x: costAxis(points.map(({ x }) => x), width / 100),
    y: resilienceAxis(points, target == null ? [] : [target]),
    xTitle: "Cost",
    yTitle: "Resilience",
    label: `Cost against resilience ${disruption.when}. The table of all designs has the figures.`,
  });
  const efficient = points.filter(({ test }) => test.efficient);
  const stairs = efficient.flatMap(({ x, test }, index) => [
    [x, efficient[Math.max(0, index - 1)].test.resilience],
    [x, test.resilience],
  ]);
  frame.add(svg("polyline", { class: "frontier", points: frame.trace(stairs) }));
  if (target != null) frame.add(svg("path", { class: "target", d: `M${frame.left} ${frame.toY(target)}H${frame.right}` }));
  addDesigns(frame, points, design, (test) => !test.efficient);
  const keys = legend(
    ...variantKeys(points),
    efficient.length < points.length && [svg("circle", { class: "mark hollow", r: 4.5 }), "Not efficient"],
    efficient.length > 1 && [legendLine("frontier"), "Best for the money"],
    points.some(({ test }) => hasInterval(test)) && [svg("path", { class: "interval", d: "M0-7V7" }), "95% interval"],
    target != null && [legendLine("target"), `Target ${target}`],
  );
  return {
    note: `Each mark is a design ${disruption.when}. Filled marks are efficient: no other design is both as cheap and more resilient. Choose one to see its map.`,
    content: [frame.element, keys],
  };
}

// From none to all, unless the curves would then lie flat along the top.
function serviceAxis(curves) {
  const lowest = Math.min(...curves.flatMap(({ mean, low, stock = [] }) => [...mean, ...low, ...stock]));
  if (lowest < 0.95 || lowest > 1 - 1e-11) return shareAxis();
  const axis = axisFor([lowest, 1], { ticks: 4, finest: 1e-11, limits: [0, 1] });
  return { ...axis, text: (share) => `${decimals(100 * share, 0, 11)}%` };
}

// The whole horizon, unless service is back within its first half.
function timesShown(curves) {
  const lastShort = report.times.findLastIndex((_, index) => curves.some(({ mean, stock }) => mean[index] < 1 || stock?.[index + 1] < stock?.[index]));
  const end = 1.5 * (report.times[lastShort + 1] || Infinity);
  return end < 0.75 * report.times.at(-1) ? report.times.filter((time, index) => time <= end || index <= lastShort + 2) : report.times;
}

function recovery({ disruption, design, pair }, width) {
  const curveOf = (one) => one.tests[disruption.index]?.curve;
  const own = design && curveOf(design);
  if (!own) return null;
  const other = pair.find((one) => one !== design && curveOf(one));
  const curves = [own, other && curveOf(other)].filter(Boolean);
  const times = timesShown(curves);
  const frame = plot({
    width,
    height: Math.min(280, 0.75 * width),
    x: axisFor(times, { ticks: width / 80, limits: [0, times.at(-1)] }),
    y: serviceAxis(curves),
    xTitle: `Time since the disruption (${choice.network.timeUnit})`,
    yTitle: own.stock ? "Service, and stock left" : "Service",
    label: `Mean service goes from ${percent(own.mean[0])} to ${percent(own.mean.at(-1))}.`,
  });
  const overTime = (values) => times.map((time, index) => [time, values[index]]);
  const line = (one, style) => svg("polyline", { class: `line ${one.variant} ${style}`, points: frame.trace(overTime(curveOf(one).mean)) });
  const banded = own.low.some((low, index) => low < own.high[index]);
  const outline = [...overTime(own.low), ...overTime(own.high).reverse()];
  frame.add(banded && svg("polygon", { class: `band ${design.variant}`, points: frame.trace(outline) }));
  frame.add(own.stock && svg("polyline", { class: "line stock", points: frame.trace(overTime(own.stock)) }));
  frame.add(other && line(other, "dashed"), line(design, "solid"));
  const keys = legend(
    [legendLine(`line ${design.variant}`), design.title],
    banded && [legendBox(`band ${design.variant}`), "Middle 90% of its runs"],
    other && [legendLine(`line dashed ${other.variant}`), other.title],
    own.stock && [legendLine("line stock"), "Stock left in the chosen design"],
  );
  return { note: `The mean share of demand that is met ${disruption.when}.`, content: [frame.element, keys] };
}

function byHubCount(choice, width) {
  const swept = testedDesigns(choice).filter(({ design }) => ["basic", "hyperconnected"].includes(design.variant));
  const points = sortedBy(swept.map((point) => ({ ...point, x: point.design.hub_count })), ({ x }) => x, "ascending");
  if (new Set(points.map(({ x }) => x)).size < 2) return null;
  const frame = plot({
    width,
    height: Math.min(280, 0.75 * width),
    x: axisFor(points.map(({ x }) => x), { ticks: width / 60, whole: true }),
    y: resilienceAxis(points),
    xTitle: "Open hubs",
    yTitle: "Resilience",
    label: "Resilience by number of hubs. The table of all designs has the figures.",
  });
  for (const [variant, style] of [["basic", "solid"], ["hyperconnected", "dashed"]]) {
    const own = points.filter(({ design }) => design.variant === variant).map(({ x, test }) => [x, test.resilience]);
    frame.add(svg("polyline", { class: `line ${variant} ${style}`, points: frame.trace(own) }));
  }
  addDesigns(frame, points, choice.design);
  return {
    note: `The cheapest design found for each number of hubs, ${choice.disruption.when}.`,
    content: [frame.element, legend(...variantKeys(points))],
  };
}
