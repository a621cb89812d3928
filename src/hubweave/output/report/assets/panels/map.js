// A design's map beside that of its parent or child, on the same scales.

const DRAWING_WIDTH = 1000; // the unit of the nodes' places
const MOST_LANES_WITH_ARROWS = 120;
const MAP_GAP = 20;
const NARROW = 680;
const WIDEST = 860; // of a map that stands alone
const MOST_CLOSED_SITES = 300; // past which they would hide the design
const MODE_COLOURS = 4;

const laneKey = ([from, to, , mode]) => `${from} ${to} ${mode}`;
const modeClass = (mode) => (mode ? `mode-${1 + ((mode - 1) % MODE_COLOURS)}` : "");

function mapScales(network, designs, width) {
  return {
    width,
    flow: greatest(designs.flatMap((design) => design.lanes.map((lane) => lane[2]))),
    throughput: greatest(designs.flatMap((design) => design.hubs.map((hub) => hub[1]))),
    demand: greatest(network.sizes.slice(network.firstCustomer)),
    crowding: Math.min(1, Math.max(0.4, width / 60 / Math.sqrt(network.names.length))),
  };
}

// The advised design, small, with what changes from today's sites.
function glance(network, width) {
  const design = network.designs.find(({ id }) => id === network.featured);
  const today = todayOf(network) === design ? null : todayOf(network);
  const fitted = Math.min(width, (400 * DRAWING_WIDTH) / network.drawing.height);
  const map = drawMap(network, design, today && { ...today, lanes: design.lanes }, mapScales(network, [design], fitted));
  map.style.width = `${fitted}px`;
  const title = html("figcaption", {}, today ? "The advised design against today's sites" : "The advised design");
  return [title, map, mapLegend(network, [design], map)];
}

function maps({ network, pair }, width) {
  if (!pair.length) return null;
  const mapWidth = width > NARROW && pair.length > 1 ? (width - MAP_GAP) / 2 : Math.min(width, pair.length > 1 ? NARROW : WIDEST);
  const [scales, { kind, credit }] = [mapScales(network, pair, mapWidth), network.drawing];
  const figures = pair.map((design, index) => {
    const parent = index ? pair[0] : null;
    const map = fill(drawMap(network, design, parent, scales), { "data-map": design.id }, []);
    return html("figure", {}, caption(design, parent), map);
  });
  const layout = html("div", { class: "map-pair" }, figures);
  const sentences = [
    pair.some(({ hubs }) => hubs.length) ? "Hubs are sized by throughput and lanes by flow." : "Lanes are sized by flow.",
    kind === "layers" && "The network has no coordinates, so goods run from left to right.",
    network.grouped && `The ${counted(network.grouped, "customer")} are drawn in ${counted(network.names.length - network.firstCustomer, "group")} of neighbours, and their lanes in bundles.`,
    network.firstCustomer - pair[0].hubs.length - pair[0].suppliers.length > MOST_CLOSED_SITES && "Closed sites are too many to draw.",
    pair.some(({ lanesLeftOut }) => lanesLeftOut) && "The lanes with the least flow are left out; designs.json has all.",
  ];
  return {
    note: sentences.filter(Boolean).join(" "),
    content: [layout, mapLegend(network, pair, layout), credit && html("p", { class: "note" }, creditFor(credit))],
  };
}

const creditFor = ({ text, link, licence }) => [`${text} `, html("a", { href: link, rel: "license noreferrer" }, licence), "."];

function caption(design, parent) {
  const added = parent && parent.id === design.parent ? ` (${amount(design.addedLanes)} added)` : "";
  if (design.shortfall) return html("figcaption", {}, `${design.title}: it falls short of demand by ${design.shortfall}`);
  return html("figcaption", {}, designLink(design), ` Cost ${amount(design.cost)} · ${counted(design.laneCount, "lane")}${added}`);
}

function mapLegend(network, designs, drawn) {
  const dot = (classes, r) => svg("circle", { class: `node ${classes}`, r });
  const modes = new Set(designs.flatMap(({ lanes }) => lanes.map((lane) => lane[3])));
  const lanes = network.modes.map((name, mode) => modes.has(mode) && [".lane", legendLine(`lane ${modeClass(mode)}`, 3), name ? `By ${name}` : "Lane"]);
  const entries = [
    [".supplier", legendBox("node supplier"), "Supplier"],
    [".supplier.added", legendBox("node supplier added"), "Added supplier"],
    [".supplier.idle", legendBox("node supplier idle"), "Idle supplier"],
    [".shut", legendBox("node shut"), "Closed supplier"],
    [".hub", dot("hub", 7), network.firstHub ? "Open hub" : "Open hub, a source"],
    [".hub.added", dot("hub added", 5.5), "Added hub"],
    [".hub.idle", dot("hub idle", 5), "Idle hub"],
    [".closed", dot("closed", 4), "Closed hub"],
    [".removed", dot("closed removed", 5), "To close"],
    [".resized", dot("hub resized", 5.5), "Resized"],
    [".customer", dot("customer", 4), network.grouped ? "Customers" : "Customer"],
    ...lanes.filter(Boolean).slice(0, 12),
    [".lane.added", legendLine("lane added", 3), "Added lane"],
    [".lane.idle", legendLine("lane idle", 1.5), "Idle in normal times"],
    [".lane.dropped", legendLine("lane dropped", 2), "Dropped lane"],
  ];
  return legend(...entries.filter(([selector]) => drawn.querySelector(selector)).map((entry) => entry.slice(1)));
}

function drawMap(network, design, parent, scales) {
  const { drawing } = network;
  const zoom = scales.width / DRAWING_WIDTH;
  const size = [scales.width, drawing.height * zoom];
  const nodes = mapNodes(network, design, parent, scales, zoom);
  const attributes = {
    class: `map ${drawing.kind === "map" ? "geographic" : drawing.kind}`,
    viewBox: `0 0 ${size.join(" ")}`,
    role: "img",
    "aria-label": `Map of ${design.called}`,
  };
  const ground = ["land", "borders"].map((part) => drawing[part] && svg("path", { class: part, d: drawing[part], transform: `scale(${zoom})` }));
  const closed = nodes.filter(({ kind }) => kind === "closed" || kind === "shut").length;
  const order = ["closed", "shut", "customer", "hub", "supplier"].slice(closed > MOST_CLOSED_SITES ? 2 : 0);
  const shapes = order.map((kind) => sortedBy(nodes.filter((node) => node.kind === kind), ({ r }) => r, "descending").map(nodeShape));
  const lanes = mapLanes(network, design, parent, nodes, scales);
  return svg("svg", attributes, ground.filter(Boolean), lanes, shapes, nodeLabels(nodes, design.lanes, size, drawing.kind === "layers"));
}

function mapNodes(network, design, parent, scales, zoom) {
  const sitesOf = (one) => new Map([...one.suppliers, ...one.hubs].map(([mark, ...facts]) => [mark, facts]));
  const [open, openBefore] = [sitesOf(design), parent && sitesOf(parent)];
  return network.drawing.places.map(([x, y], index) => {
    const node = { x: x * zoom, y: y * zoom, name: network.names[index], label: network.labels[index], style: "" };
    const sized = (kind, r, fact) => ({ ...node, kind, r: r * scales.crowding, fact });
    if (index >= network.firstCustomer) {
      const demand = network.sizes[index];
      return sized("customer", 2.5 + 2.5 * Math.sqrt(demand / scales.demand), `customer, demand ${amount(demand)}`);
    }
    const kind = index < network.firstHub ? "supplier" : "hub";
    if (openBefore?.has(index) && !open.has(index)) return { ...sized(kind === "hub" ? "closed" : "shut", 6, `${kind} to close`), style: "removed" };
    if (!open.has(index)) return sized(kind === "hub" ? "closed" : "shut", 3.5, `closed ${kind}`);
    const [throughput, capacity, size] = open.get(index);
    node.style = `${throughput || design.shortfall ? "" : "idle"} ${openBefore && !openBefore.has(index) ? "added" : ""}`;
    if (openBefore?.has(index) && openBefore.get(index)[2] !== size) node.style += " resized";
    const radius = kind === "hub" ? Math.max(5, 13 * Math.sqrt(throughput / scales.throughput)) : Math.max(5.5, 4 / scales.crowding);
    const limit = capacity == null ? "" : ` of ${amount(capacity)}`;
    return sized(kind, radius, `${kind}${size ? ` at size ${size}` : ""}, throughput ${amount(throughput)}${limit}`);
  });
}

function nodeShape({ x, y, r, kind, style, label, fact }) {
  const isSquare = kind === "supplier" || kind === "shut";
  const [tag, place] = isSquare ? ["rect", { x: x - r, y: y - r, width: 2 * r, height: 2 * r }] : ["circle", { cx: x, cy: y, r }];
  return svg(tag, { class: `node ${kind} ${style}`, ...place }, svg("title", {}, `${label}: ${fact}`));
}

function mapLanes(network, design, parent, nodes, scales) {
  const layered = network.drawing.kind === "layers";
  const [now, before] = [design, parent].map((one) => new Set(one?.lanes.map(laneKey)));
  const isAdded = (lane) => parent?.solved && !before.has(laneKey(lane));
  const dropped = parent ? parent.lanes.filter((lane) => !now.has(laneKey(lane))) : [];
  const modesBetween = new Map();
  for (const [from, to, , mode] of sortedBy([...design.lanes, ...dropped], (lane) => lane[3], "ascending")) {
    modesBetween.set(`${from} ${to}`, [...(modesBetween.get(`${from} ${to}`) ?? []), mode]);
  }
  const draw = (lane, style, width, fact) => {
    const [mode, place] = [network.modes[lane[3]], modesBetween.get(`${lane[0]} ${lane[1]}`).indexOf(lane[3])];
    const [from, to] = [nodes[lane[0]], nodes[lane[1]]];
    const [dx, dy] = [to.x - from.x, to.y - from.y];
    const apart = place * Math.max(0.14, 20 / (Math.hypot(dx, dy) || 1)); // from the other modes with these ends
    const bend = apart + (layered ? (from.x === to.x ? 0.22 : 0) : 0.07); // to one side, so that opposite lanes part
    const middle = (share) => `${(from.x + dx / 2 - share * bend * dy).toFixed(1)} ${(from.y + dy / 2 + share * bend * dx).toFixed(1)}`;
    const path = svg(
      "path",
      { class: `lane ${style} ${modeClass(lane[3])}`, d: `M${from.x} ${from.y}Q${middle(1)} ${to.x} ${to.y}`, "stroke-width": width.toFixed(2) },
      svg("title", {}, `${from.label} → ${to.label}${mode ? ` by ${mode}` : ""}: ${fact}`),
    );
    if (style === "dropped" || design.lanes.length > MOST_LANES_WITH_ARROWS || Math.hypot(dx, dy) < 36) return path;
    const transform = `translate(${middle(0.5)}) rotate(${(Math.atan2(dy, dx) * 180) / Math.PI}) scale(${0.85 + width / 5})`;
    return [path, svg("path", { class: `arrow ${style} ${modeClass(lane[3])}`, d: "M3.5 0L-2.5 2.6V-2.6z", transform })];
  };
  const active = sortedBy(design.lanes, isAdded, "ascending").map((lane) => {
    const [flow, added] = [lane[2], isAdded(lane)];
    const width = Math.max(0.7, Math.max(added ? 1.5 : 0, 1 + (5 * flow) / scales.flow) * scales.crowding);
    return draw(lane, `${added ? "added" : ""} ${flow ? "" : "idle"}`, width, `flow ${amount(flow)}`);
  });
  return [...dropped.map((lane) => draw(lane, "dropped", 2, "dropped")), ...active];
}
