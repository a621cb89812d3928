// The panels that compare a network's designs.

const COST_PARTS = ["Hubs, fixed", "Hubs, handling", "Lanes, fixed", "Lanes, transport"];

const designColumn = { title: "Design", value: (design) => design.title, show: designLink };

function costParts({ network, design: chosen, pair }) {
  if (!pair.length) return null;
  const designs = [...pair, ...network.designs.filter((design) => design.solved && !pair.includes(design))];
  const dearest = greatest(designs.map(({ cost }) => cost));
  const parts = ({ parts }) => bar(parts.map((part) => part / dearest), parts.map((part, index) => `${COST_PARTS[index]}: ${amount(part)}`));
  const columns = [designColumn, { title: "Parts", show: parts }, numberColumn("Cost", (design) => design.cost)];
  return {
    note: "The designs on the maps come first. The figures in the key are those of the chosen one.",
    content: [
      legend(...COST_PARTS.map((name, index) => [legendBox(`swatch part-${index}`), `${name}: ${amount(chosen.parts[index])}`])),
      table("cost-parts", columns, designs, 6),
    ],
  };
}

function allDesigns({ network, disruption }) {
  const designs = network.designs.filter((design) => design.solved);
  if (!designs.length) return null;
  const testOf = (design) => design.tests[disruption.index];
  const tested = designs.some(testOf);
  const columns = [
    designColumn,
    numberColumn("Lanes", (design) => design.lanes.length),
    numberColumn("Cost", (design) => design.cost),
    numberColumn("Above cheapest", (design) => design.premium, signed(percent)),
    ...(tested ? testColumns(testOf) : []),
    tested && numberColumn("Efficient", (design) => testOf(design)?.efficient, (efficient) => (efficient ? "yes" : NONE)),
    designs.some((design) => design.expected_total_cost != null) && numberColumn("Expected total cost", (design) => design.expected_total_cost),
    { ...numberColumn("Solver", (design) => design.gap), show: solverStatus },
  ];
  const gains = "A gain is given only where the paired runs show one; the parent is the design that this one grew from. ";
  return {
    note: `${tested ? `Figures are ${disruption.when}. ${gains}` : ""}A solver gap is how much cheaper the best design of that kind may be. Choose a heading to sort.`,
    content: table("designs", columns, designs, 40),
  };
}

function unsolvedDesigns({ network }) {
  const designs = network.designs.filter((design) => !design.solved);
  if (!designs.length) return null;
  const columns = [
    textColumn("Design", (design) => design.title),
    textColumn("Status", (design) => (design.status === "infeasible" ? "Proven impossible" : "None found")),
    textColumn("Reason", (design) => design.reason),
  ];
  return { note: "", content: table("unsolved", columns, designs) };
}
