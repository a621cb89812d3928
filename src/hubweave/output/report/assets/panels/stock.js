// How long the chosen design lasts without each part, and the stock that it holds.

const PARTS_NAMED = 6;

// Parts above the diagonal take longer to recover than the design lasts. "For ever" is the right edge.
function survivalPlot(parts, unit, width) {
  const longest = 1.1 * greatest(parts.flatMap(({ survives, recovers }) => [survives ?? 0, recovers]));
  const axis = (ticks) => axisFor([0, longest], { ticks, limits: [0, longest] });
  const [x, hasSafe] = [axis(width / 80), parts.some(({ survives }) => survives == null)];
  const edge = hasSafe ? 1.12 * longest : longest;
  const frame = plot({
    width,
    height: Math.min(300, 0.75 * width),
    x: hasSafe ? { ...x, high: edge, marks: [...x.marks, edge], text: (value) => (value === edge ? "∞" : x.text(value)) } : x,
    y: axis(5),
    xTitle: `Time to survive (${unit}s)`,
    yTitle: `Time to recover (${unit}s)`,
    label: "Time to survive against time to recover. The table has the figures.",
  });
  frame.add(svg("polygon", { class: "exposure", points: frame.trace([[0, 0], [longest, longest], [0, longest]]) }));
  const placed = parts.map((part) => ({ ...part, x: frame.toX(part.survives ?? edge), y: frame.toY(part.recovers), r: 5 }));
  const taken = placed.map(boxRound);
  for (const part of placed) {
    const tip = svg("title", {}, `${part.label}: survives ${survivalTime(part.survives)}, recovers in ${amount(part.recovers)}`);
    frame.add(svg("circle", { class: part.unmet ? "mark exposed" : "mark hollow", cx: part.x, cy: part.y, r: 4.5 }, tip));
  }
  for (const part of placed.filter(({ unmet }) => unmet).slice(0, PARTS_NAMED)) {
    const text = shortened(part.name, 24);
    const fits = (box) => box[0] > frame.left && box[2] < width && box[1] > 0 && isClear(box, taken);
    const box = SIDES.map((side) => labelBox(part, side, 6.6 * text.length)).find(fits);
    if (!box) continue;
    taken.push(box);
    frame.add(svg("text", { x: box[0], y: box[1] + 10 }, text));
  }
  const key = (style) => svg("circle", { class: `mark ${style}`, r: 4.5 });
  const keys = legend(
    parts.some(({ unmet }) => unmet) && [key("exposed"), "Exposed"],
    parts.some(({ unmet }) => !unmet) && [key("hollow"), "Back in time"],
  );
  return [frame.element, keys];
}

const survivalTime = (time) => (time == null ? "for ever" : amount(time));

function survival({ network, design }, width) {
  if (!design?.own.survival) return null;
  const [{ parts, leftOut }, unit] = [design.own.survival, network.own.survival];
  const timed = parts.filter(({ recovers }) => recovers != null);
  const columns = [
    textColumn("Out", ({ label }) => label),
    { ...numberColumn("Survives", ({ survives }) => survives ?? Number.MAX_VALUE), show: ({ survives }) => survivalTime(survives) },
    timed.length && numberColumn("Recovers in", ({ recovers }) => recovers),
    parts.some(({ unmet }) => unmet) && numberColumn(choice.network.unmet, ({ unmet }) => unmet),
    parts.some(({ cost }) => cost) && numberColumn("Its cost", ({ cost }) => cost),
  ];
  const sentences = [
    `For how many ${unit}s ${design.called} meets all demand with one part wholly out.`,
    timed.length ? "A part is exposed if it takes longer than that to recover." : "Give parts a recovery_time to see which are exposed.",
    leftOut && `criticality.csv has ${amount(leftOut)} more.`,
  ];
  return {
    note: sentences.filter(Boolean).join(" "),
    content: [timed.length > 0 && survivalPlot(timed, unit, width), table("survival", columns, parts, 5)].flat(2).filter(Boolean),
  };
}

function stockHeld({ network, design }) {
  if (!design?.own.stock) return null;
  const { rows, total, leftOut } = design.own.stock;
  const columns = [
    textColumn("At", (row) => row[0]),
    numberColumn("Stock", (row) => row[1]),
    rows.some((row) => row[4]) && numberColumn("Of it added", (row) => row[4]),
    numberColumn(`Cover (${network.own.stock}s)`, (row) => row[2]),
    rows.some((row) => row[3]) && numberColumn("Holding cost", (row) => row[3]),
  ];
  const rest = leftOut ? ` designs.json has ${amount(leftOut)} more places.` : "";
  return {
    note: `In all, ${design.called} holds ${amount(total)}. Cover is of a customer's demand, or of what a site ships.${rest}`,
    content: table("stock", columns, rows, 12),
  };
}
