// The names on a map.

const MOST_CUSTOMERS_NAMED = 60;
const MOST_SITES_NAMED = 40; // of each kind
const LINE_HEIGHT = 12;
const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1]];

const boxRound = ({ x, y, r }) => [x - r, y - r, x + r, y + r];

const isClear = (box, others) =>
  !others.some((other) => box[0] < other[2] && box[2] > other[0] && box[1] < other[3] && box[3] > other[1]);

// For each node, how much its lanes crowd each of the SIDES.
function crowdedSides(nodes, lanes) {
  const crowding = new Map(nodes.map((node) => [node, SIDES.map(() => 0)]));
  for (const [from, to] of lanes.flatMap(([a, b]) => [[nodes[a], nodes[b]], [nodes[b], nodes[a]]])) {
    const length = Math.hypot(to.x - from.x, to.y - from.y) || 1;
    SIDES.forEach(([dx, dy], side) => {
      const alignment = (dx * (to.x - from.x) + dy * (to.y - from.y)) / length;
      crowding.get(from)[side] += alignment > (dx ? 0.75 : 0.3);
    });
  }
  return crowding;
}

function labelBox({ x, y, r }, [dx, dy], length) {
  const [left, top] = [x + dx * (r + 2 + length / 2) - length / 2, y + dy * (r + 8) - LINE_HEIGHT / 2];
  return [left, top, left + length, top + LINE_HEIGHT];
}

// Names as many nodes as there is room for: open hubs, suppliers, sites to close, and the largest customers.
function nodeLabels(nodes, lanes, [width, height], layered) {
  const ofKind = (kind) => sortedBy(nodes.filter((node) => node.kind === kind), ({ r }) => r, "descending");
  const major = ["hub", "supplier"].flatMap((kind) => ofKind(kind).slice(0, MOST_SITES_NAMED));
  major.push(...nodes.filter(({ style }) => style === "removed").slice(0, MOST_SITES_NAMED));
  const customers = ofKind("customer").length > MOST_CUSTOMERS_NAMED ? [] : ofKind("customer");
  const [taken, dots, crowding] = [major.map(boxRound), customers.map(boxRound), crowdedSides(nodes, lanes)];
  const isFree = (box) => box[0] >= 0 && box[1] >= 0 && box[2] <= width && box[3] <= height && isClear(box, taken);
  return [...major, ...customers].map((node) => {
    const text = shortened(node.name, width < 450 ? 13 : 20);
    const length = text.length * (node.kind === "customer" ? 6.1 : 7);
    const sides = sortedBy(SIDES, (side) => crowding.get(node)[SIDES.indexOf(side)], "ascending");
    const allowed = layered && node.kind === "customer" ? [SIDES[0]] : sides;
    const free = allowed.filter((side) => isFree(labelBox(node, side, length)));
    const side = free.find((one) => isClear(labelBox(node, one, length), dots)) ?? (node.kind !== "customer" && free[0]);
    if (!side) return null;
    const box = labelBox(node, side, length);
    taken.push(box);
    const anchor = ["end", "middle", "start"][side[0] + 1];
    return svg("text", { class: node.kind, x: node.x + side[0] * (node.r + 2), y: box[1] + 9.5, "text-anchor": anchor }, text);
  });
}
