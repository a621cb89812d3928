// The page of a greenfield study. Each set of sites is put as a network and a design, for the report's map and charts.

const study = JSON.parse(byId("data").textContent);
const inUnit = study.unit ? `, in ${study.unit}` : "";
let drawnWidth = 0;

const views = study.placements.map(({ title, isToday, sites, places, lanes, distances }) => {
  const { names, counts, demands } = study.customers;
  const others = (index) => (counts[index] > 1 ? ` and ${counted(counts[index] - 1, "more customer")}` : "");
  const design = {
    id: title,
    title,
    called: title,
    variant: isToday ? "current" : "basic",
    suppliers: [],
    hubs: sites.map(({ demand }, index) => [index, demand]),
    lanes: lanes.map(([site, customer, flow]) => [site, sites.length + customer, flow, 0]),
    own: { distances },
  };
  const network = {
    names: [...sites.map(({ name }) => name), ...names],
    labels: [...sites.map(({ label }) => label), ...names.map((name, index) => name + others(index))],
    sizes: [...sites.map(() => null), ...demands],
    firstHub: 0,
    firstCustomer: sites.length,
    modes: [null],
    drawing: { ...study.ground, places: [...places, ...study.customers.places] },
    designs: [design],
    cheapest: design.id,
    own: { distances: { unit: study.unit, levels: study.levels } },
  };
  return { network, design, sites, isToday };
});
const today = views.find(({ isToday }) => isToday);

function siteMap({ network, design }, width, tallest) {
  const fitted = Math.min(width, (tallest * DRAWING_WIDTH) / network.drawing.height);
  const map = drawMap(network, design, null, mapScales(network, [design], fitted));
  const dot = (kind, r) => svg("circle", { class: `node ${kind}`, r });
  const grouped = study.customers.counts.some((count) => count > 1);
  map.style.width = `${fitted}px`;
  return [map, legend([dot("hub", 7), "Site, by its demand"], [dot("customer", 4), grouped ? "Neighbouring customers" : "Customer"])];
}

function siteTable({ design, sites, isToday }) {
  const axis = (title, index) => numberColumn(title, ({ position }) => position[index], study.ground.kind === "map" ? (value) => decimals(value, 3) : amount);
  const remark = ({ id, is_new, water }) => (is_new ? id + (water ? `, in ${water}` : "") : !isToday && "stays");
  const columns = [
    textColumn("Site", ({ name }) => name, (site) => [site.name, remark(site) && html("small", {}, remark(site))]),
    ...(study.ground.kind === "map" ? [axis("Lat", 1), axis("Lon", 0)] : [axis("x", 0), axis("y", 1)]),
    numberColumn("Demand", ({ demand }) => demand),
    numberColumn("Customers", ({ customers }) => customers),
    numberColumn(`Mean distance${inUnit}`, ({ mean_distance }) => mean_distance),
  ];
  return table(design.title, columns, sites);
}

function distanceByCount(width) {
  const pointOf = ({ sites, design }) => [sites.length, design.own.distances.mean];
  const frame = plot({
    width,
    height: Math.min(280, 0.75 * width),
    x: axisFor(views.map(({ sites }) => sites.length), { ticks: width / 60, whole: true }),
    y: axisFor([0, ...views.map((view) => pointOf(view)[1])], { ticks: 5 }),
    xTitle: "Sites",
    yTitle: `Mean distance${inUnit}`,
    label: "Mean distance against the number of sites. The table of each number has the figures.",
  });
  frame.add(svg("polyline", { class: "line basic", points: frame.trace(views.filter((view) => view !== today).map(pointOf)) }));
  for (const view of views) {
    const [count, mean] = pointOf(view);
    const shape = mark(view.design.variant, { transform: `translate(${frame.toX(count)} ${frame.toY(mean)})` });
    frame.add(fill(shape, {}, [svg("title", {}, `${view.design.title}: ${amount(mean)}`)]));
  }
  return [frame.element, today && legend([mark("basic"), "Best found"], [mark("current"), "Today"])];
}

function draw() {
  const show = (place, contentFor) => {
    place?.replaceChildren();
    if (place) fill(place, {}, contentFor(place.clientWidth));
  };
  show(byId("glance"), (width) => siteMap(views[study.featured], width, 330));
  show(byId("by-count"), distanceByCount);
  document.querySelectorAll(".placement").forEach((section, index) => {
    const view = views[index];
    show(section.querySelector(".where"), (width) => siteMap(view, width, 560));
    show(section.querySelector(".figures-of"), (width) => {
      const curve = demandByDistance({ ...view, pair: today ? [today.design] : [] }, width);
      return [siteTable(view), curve && [html("h3", {}, "Demand by distance"), html("p", { class: "note" }, curve.summary), curve.content]];
    });
  });
  drawnWidth = byId("greenfield").clientWidth;
}

function setPaper(isPrinting) {
  document.documentElement.classList.toggle("paper", isPrinting);
  draw();
}

document.documentElement.classList.add("live");
if (study.ground.credit) fill(byId("credit"), {}, creditFor(study.ground.credit));
addEventListener("resize", () => byId("greenfield").clientWidth !== drawnWidth && draw());
addEventListener("beforeprint", () => setPaper(true));
addEventListener("afterprint", () => setPaper(false));
draw();
