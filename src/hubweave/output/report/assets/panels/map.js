// A design's map beside that of its parent or child, on the same scales.

const DRAWING_WIDTH = 1000; // the unit of the nodes' places
const MOST_LANES_WITH_ARROWS = 120;
const MAP_GAP = 20;
const NARROW = 680;

const laneKey = ([from, to]) => `${from} ${to}`;
const greatest = (values) => values.reduce((a, b) => Math.max(a, b), 0) || 1;

function maps({ network, pair }, width) {
  if (!pair.length) return null;
  const [mapWidth, { drawing }] = [width > NARROW && pair.length > 1 ? (width - MAP_GAP) / 2 : Math.min(width, NARROW), network];
  const scales = {
    width: mapWidth,
    flow: greatest(pair.flatMap((design) => design.lanes.map((lane) => lane[2]))),
    throughput: greatest(pair.flatMap((design) => design.hubs.map((hub) => hub[1]))),
    demand: greatest(network.sizes.slice(network.firstCustomer)),
    crowding: Math.min(1, Math.max(0.4, mapWidth / 60 / Math.sqrt(network.names.length))),
  };
  const figures = pair.map((design, index) => {
    const parent = index ? pair[0] : null;
    return html("figure", {}, caption(design, parent), drawMap(network, design, parent, scales));
  });
  const layout = html("div", { class: "map-pair" }, figures);
  const layers = drawing.kind === "layers" ? " The network has no coordinates, so goods run from left to right." : "";
  return {
    note: `Hubs are sized by throughput and lanes by flow.${layers}`,
    content: [layout, mapLegend(network, layout), drawing.credit && html("p", { class: "note" }, drawing.credit)],
  };
}

function caption(design, parent) {
  const old = new Set(parent?.lanes.map(laneKey));
  const added = parent ? ` (${design.lanes.filter((lane) => !old.has(laneKey(lane))).length} added)` : "";
  return html("figcaption", {}, designLink(design), ` Cost ${amount(design.cost)} · ${counted(design.lanes.length, "lane")}${added}`);
}

function mapLegend(network, layout) {
  const dot = (classes, r) => svg("circle", { class: `node ${classes}`, r });
  const entries = [
    [".supplier", legendBox("node supplier"), "Supplier"],
    [".hub", dot("hub", 7), network.firstHub ? "Open hub" : "Open hub, a source"],
    [".hub.added", dot("hub added", 5.5), "Added hub"],
    [".hub.idle", dot("hub idle", 5), "Idle hub"],
    [".closed", dot("closed", 4), "Closed hub"],
    [".customer", dot("customer", 4), "Customer"],
    [".lane", legendLine("lane", 3), "Lane"],
    [".lane.added", legendLine("lane added", 3), "Added lane"],
    [".lane.idle", legendLine("lane idle", 1.5), "Idle in normal times"],
    [".lane.dropped", legendLine("lane dropped", 2), "Dropped lane"],
  ];
  return legend(...entries.filter(([selector]) => layout.querySelector(selector)).map((entry) => entry.slice(1)));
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
    "data-map": design.id,
  };
  const ground = ["land", "borders"].map((part) => drawing[part] && svg("path", { class: part, d: drawing[part], transform: `scale(${zoom})` }));
  const order = ["closed", "customer", "hub", "supplier"];
  const shapes = order.map((kind) => sortedBy(nodes.filter((node) => node.kind === kind), ({ r }) => r, "descending").map(nodeShape));
  const lanes = mapLanes(design, parent, nodes, scales, drawing.kind === "layers");
  return svg("svg", attributes, ground.filter(Boolean), lanes, shapes, nodeLabels(nodes, design.lanes, size, drawing.kind === "layers"));
}

function mapNodes(network, design, parent, scales, zoom) {
  const [open, openBefore] = [new Map(design.hubs), parent && new Map(parent.hubs)];
  return network.drawing.places.map(([x, y], index) => {
    const node = { x: x * zoom, y: y * zoom, name: network.names[index], label: network.labels[index], style: "" };
    const sized = (kind, r, fact) => ({ ...node, kind, r: r * scales.crowding, fact });
    const size = network.sizes[index];
    if (index < network.firstHub) return sized("supplier", 5.5, `supplier, supply ${amount(size)}`);
    if (index >= network.firstCustomer) {
      return sized("customer", 2.5 + 2.5 * Math.sqrt(size / scales.demand), `customer, demand ${amount(size)}`);
    }
    if (!open.has(index)) return sized("closed", 3.5, "closed hub");
    const throughput = open.get(index);
    node.style = `${throughput ? "" : "idle"} ${openBefore && !openBefore.has(index) ? "added" : ""}`;
    const radius = Math.max(5, 13 * Math.sqrt(throughput / scales.throughput));
    return sized("hub", radius, `hub, throughput ${amount(throughput)}${size == null ? "" : ` of ${amount(size)}`}`);
  });
}

function nodeShape({ x, y, r, kind, style, label, fact }) {
  const [tag, place] = kind === "supplier" ? ["rect", { x: x - r, y: y - r, width: 2 * r, height: 2 * r }] : ["circle", { cx: x, cy: y, r }];
  return svg(tag, { class: `node ${kind} ${style}`, ...place }, svg("title", {}, `${label}: ${fact}`));
}

function mapLanes(design, parent, nodes, scales, layered) {
  const [now, before] = [design, parent].map((one) => new Set(one?.lanes.map(laneKey)));
  const isAdded = (lane) => Boolean(parent) && !before.has(laneKey(lane));
  const dropped = parent ? parent.lanes.filter((lane) => !now.has(laneKey(lane))) : [];
  const draw = (lane, style, width, fact) => {
    const [from, to] = [nodes[lane[0]], nodes[lane[1]]];
    const bend = layered ? (from.x === to.x ? 0.22 : 0) : 0.07; // to one side, so that opposite lanes part
    const [dx, dy] = [to.x - from.x, to.y - from.y];
    const middle = (share) => `${(from.x + dx / 2 - share * bend * dy).toFixed(1)} ${(from.y + dy / 2 + share * bend * dx).toFixed(1)}`;
    const path = svg(
      "path",
      { class: `lane ${style}`, d: `M${from.x} ${from.y}Q${middle(1)} ${to.x} ${to.y}`, "stroke-width": width.toFixed(2) },
      svg("title", {}, `${from.label} → ${to.label}: ${fact}`),
    );
    if (style === "dropped" || design.lanes.length > MOST_LANES_WITH_ARROWS || Math.hypot(dx, dy) < 36) return path;
    const transform = `translate(${middle(0.5)}) rotate(${(Math.atan2(dy, dx) * 180) / Math.PI}) scale(${0.85 + width / 5})`;
    return [path, svg("path", { class: `arrow ${style}`, d: "M3.5 0L-2.5 2.6V-2.6z", transform })];
  };
  const active = sortedBy(design.lanes, isAdded, "ascending").map((lane) => {
    const [flow, added] = [lane[2], isAdded(lane)];
    const width = Math.max(added ? 1.5 : 0, 1 + (5 * flow) / scales.flow) * scales.crowding;
    return draw(lane, `${added ? "added" : ""} ${flow ? "" : "idle"}`, width, `flow ${amount(flow)}`);
  });
  return [...dropped.map((lane) => draw(lane, "dropped", 2, "dropped")), ...active];
}
