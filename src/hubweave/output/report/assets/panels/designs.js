// The panels that compare a network's designs.

const designColumn = { title: "Design", value: (design) => design.title, show: designLink };

function costParts({ network, design: chosen, pair }) {
  if (!pair.length) return null;
  const designs = [...pair, ...network.designs.filter((design) => design.solved && !pair.includes(design))];
  const dearest = greatest(designs.map(({ cost }) => cost));
  const [names, partsOf] = [network.own["cost-parts"], (design) => design.own["cost-parts"]];
  const parts = (design) => bar(partsOf(design).map((part) => part / dearest), partsOf(design).map((part, index) => `${names[index]}: ${amount(part)}`));
  const key = (name, index) => designs.some((design) => partsOf(design)[index]) && [legendBox(`swatch part-${index}`), `${name}: ${amount(partsOf(chosen)[index])}`];
  const columns = [designColumn, { title: "Parts", show: parts }, numberColumn("Cost", (design) => design.cost)];
  return {
    note: designs.length > 1 ? "The designs on the maps come first. The figures in the key are those of the chosen one." : "",
    content: [
      legend(...names.map(key)),
      table("cost-parts", columns, designs, 6),
    ],
  };
}

function allDesigns({ network, disruption }) {
  const designs = network.designs.filter((design) => design.solved);
  if (designs.length < 2) return null;
  const testOf = (design) => design.tests[disruption.index];
  const grown = designs.some(({ parent }) => parent);
  const tested = designs.some(testOf);
  const columns = [
    designColumn,
    numberColumn("Lanes", (design) => design.laneCount),
    numberColumn("Cost", (design) => design.cost),
    numberColumn("Above cheapest", (design) => design.premium, signed(percent)),
    ...(tested ? testColumns(testOf, grown) : []),
    tested && numberColumn("Efficient", (design) => testOf(design)?.efficient, (efficient) => (efficient ? "yes" : NONE)),
    designs.some((design) => design.expected_total_cost != null) && {
      ...numberColumn("Expected total cost", (design) => design.expected_total_cost),
      show: (design) => [amount(design.expected_total_cost), html("small", {}, totalInterval(design, brief))],
    },
    { ...numberColumn("Solver", (design) => design.gap), show: solverStatus },
  ];
  const gains = "A gain is given only where the paired runs show one; the parent is the design that this one grew from. ";
  return {
    note: `${tested ? `Figures are ${disruption.when}. ${grown ? gains : ""}` : ""}A solver gap is how much cheaper the best design of that kind may be, as a share of the cost that choices can change. ${designs.some((design) => totalInterval(design, brief)) ? "Under each expected total cost is its 95% interval. " : ""}Choose a heading to sort.`,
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
