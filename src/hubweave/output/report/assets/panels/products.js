// Each product's figures and flows, and emissions beside cost and resilience.

const chosenProducts = new Map(); // by network
const EMISSION_PARTS = [["Production", 1], ["Handling", 3], ["Transport", 5]]; // with the colours of those costs

const span = (low, high, format) => (format(low) === format(high) ? format(low) : `${format(low)} to ${format(high)}`);

function productFigures({ network, design, disruption }) {
  if (!design || !network.own.products) return null;
  const { rows, leftOut } = network.own.products;
  const products = rows.map(([name, demand, share], index) => ({ name, demand, share, ends: design.own.products[index].tests[disruption.index] }));
  const tested = products.some(({ ends }) => ends);
  const differ = products.some(({ ends }) => ends && level(ends[0]) !== level(ends[1]));
  const columns = [
    textColumn("Product", ({ name }) => name),
    numberColumn("Demand", ({ demand }) => demand),
    numberColumn("Share of value", ({ share }) => share, percent),
    tested && numberColumn(differ ? "Resilience at worst" : "Resilience", ({ ends }) => ends?.[0], level),
    differ && numberColumn("If served first", ({ ends }) => ends?.[1], level),
  ];
  const sentences = [
    tested && `Resilience is that of ${design.called} ${disruption.when}.`,
    differ && "Products share capacity that runs short, so what each gets depends on who is served first, and only one can be.",
    leftOut && `products.csv has ${amount(leftOut)} more, of less value.`,
  ];
  return { note: sentences.filter(Boolean).join(" "), content: table("products", columns, products, 10) };
}

// The network and the design as they would be with no other product.
function onlyProduct(network, design, lanes) {
  const [leaving, arriving] = [0, 1].map((end) => lanes.reduce((sums, lane) => sums.set(lane[end], (sums.get(lane[end]) ?? 0) + lane[2]), new Map()));
  const sites = (open) => open.map(([mark, , , size]) => [mark, leaving.get(mark) ?? 0, null, size]);
  return [
    { ...network, sizes: network.sizes.map((_, mark) => arriving.get(mark) ?? 0) },
    { ...design, lanes, suppliers: sites(design.suppliers), hubs: sites(design.hubs) },
  ];
}

function productFlows({ network, design }, width) {
  if (!design || !network.own.products) return null;
  const [names, index] = [network.own.products.rows.map(([name]) => name), chosenProducts.get(network) ?? 0];
  const chooser = html("select", { id: "choose-product" }, names.map((name) => new Option(name)));
  chooser.selectedIndex = index;
  chooser.addEventListener("change", () => {
    chosenProducts.set(network, chooser.selectedIndex);
    drawPanel("product-flows", contentOf("product-flows").clientWidth);
    byId("choose-product").focus({ preventScroll: true });
  });
  const content = [html("label", { class: "control" }, "Product ", chooser)];
  const [lanes, { outages }] = [design.productLanes[index], design.own.products[index]];
  if (lanes) {
    const [alone, carrying] = onlyProduct(network, design, lanes);
    const map = drawMap(alone, carrying, null, mapScales(alone, [carrying], Math.min(width, WIDEST)));
    content.push(html("div", { class: "map-pair" }, html("figure", {}, map)), mapLegend(alone, [carrying], map));
  }
  const columns = [
    textColumn("With this out", (row) => row[0]),
    { ...numberColumn("It gets", (row) => row[1]), show: (row) => span(row[1], row[2], percent) },
    outages.some((row) => row[3]) && numberColumn("Survives, if served first", (row) => row[3], survivalTime),
  ];
  return {
    note: lanes ? `Where it flows in ${design.called}, in its own units.` : "Its flows are left out of the page; designs.json has them.",
    content: [content, outages.length > 0 && table("product-outages", columns, outages, 5)].flat(),
  };
}

function emissionsPlot({ network, design, disruption }, width) {
  const points = testedDesigns({ network, disruption }).map((point) => ({ ...point, x: point.design.emissions }));
  if (points.length < 2 || points[0].x == null) return null;
  const frame = plot({
    width,
    height: Math.min(350, Math.max(260, 0.6 * width)),
    x: costAxis(points.map(({ x }) => x), width / 100),
    y: resilienceAxis(points),
    xTitle: "Emissions",
    yTitle: "Resilience",
    label: `Emissions against resilience ${disruption.when}. The table of emissions has the figures.`,
  });
  addDesigns(frame, points, design, (test) => !test.efficient_with_emissions);
  const beaten = points.some(({ test }) => !test.efficient_with_emissions);
  return {
    note: `Filled marks are efficient in all three ${disruption.when}: no other design is as cheap, as resilient and as clean, and better in one.`,
    content: [frame.element, legend(...variantKeys(points), beaten && [svg("circle", { class: "mark hollow", r: 4.5 }), "Not efficient"])],
  };
}

function emissionsTable({ network, design: chosen, disruption }) {
  if (chosen?.emissions == null) return null;
  const designs = network.designs.filter((design) => design.solved);
  const [most, testOf] = [greatest(designs.map(({ emissions }) => emissions)), (design) => design.tests[disruption.index]];
  const parts = (design) => {
    const [shares, names] = [[], []];
    EMISSION_PARTS.forEach(([name, colour], part) => {
      [shares[colour], names[colour]] = [design.own.emissions[part] / most, `${name}: ${amount(design.own.emissions[part])}`];
    });
    return bar(shares, names);
  };
  const key = ([name, colour], part) => designs.some(({ own }) => own.emissions[part]) && [legendBox(`swatch part-${colour}`), `${name}: ${amount(chosen.own.emissions[part])}`];
  const tested = designs.some(testOf);
  const columns = [
    designColumn,
    { title: "Parts", show: parts },
    numberColumn("Emissions", (design) => design.emissions),
    numberColumn("Cost", (design) => design.cost, brief),
    tested && numberColumn("Resilience", (design) => testOf(design)?.resilience, level),
    tested && designs.length > 1 && numberColumn("Efficient in all three", (design) => testOf(design)?.efficient_with_emissions, (is) => (is ? "yes" : NONE)),
  ];
  return {
    note: `Emissions are those of normal times.${designs.length > 1 ? " The figures in the key are those of the chosen design." : ""}`,
    content: [legend(...EMISSION_PARTS.map(key)), table("emissions", columns, designs, 8)],
  };
}
