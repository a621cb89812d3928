// The network on the report's ground, with the report's marks and labels. It pans by scrolling, which costs no drawing.

import { note, quiet } from "./widgets.js";

const MOST_ZOOM = 16;
const DRAG = 4; // pixels, past which a press is no click
const views = new Map(); // so that a map stays where it was when the screen is drawn again

export const statusOf = ({ fields }) => fields.status ?? "consider";

function siteNode(site, [x, y], crowding, chosen) {
  const [isHub, status] = [site.kind === "hubs", statusOf(site)];
  const kind = status === "closed" ? (isHub ? "closed" : "shut") : isHub ? "hub" : "supplier";
  const style = [status === "consider" && "idle", site.today && "today", site.fields.id === chosen && "chosen", "site"].filter(Boolean).join(" ");
  const name = site.fields.name ?? site.fields.id;
  return { x, y, r: (isHub ? 7.5 : 6.5) * crowding, kind, style, name, label: name, fact: `${status === "consider" ? "free" : status}${site.today ? ", in use today" : ""}` };
}

function drawing({ ground, sites, customers }, width, chosen) {
  const scale = width / DRAWING_WIDTH;
  const size = [width, ground.height * scale];
  const crowding = Math.min(1, Math.max(0.25, width / 60 / Math.sqrt(sites.length + customers.length)));
  const [at, most] = [(place) => place.map((value) => value * scale), greatest(customers.map(({ demand }) => demand))];
  const dots = customers.map(({ name, place, count, demand }) => ({
    x: at(place)[0], y: at(place)[1], r: (2.5 + 2.5 * Math.sqrt(demand / most)) * crowding, kind: "customer", style: "", name,
    label: count > 1 ? `${name} and ${counted(count - 1, "more customer")}` : name, fact: `demand ${amount(demand)}`,
  }));
  const marks = sites.map((site) => siteNode(site, at(site.place), crowding, chosen));
  const rings = marks.filter((_, index) => sites[index].today).map(({ x, y, r }) => svg("circle", { class: "today-ring", cx: x, cy: y, r: r + 5 * crowding }));
  const named = marks.map((mark) => ({ ...mark, r: mark.r + 3, style: /closed|shut/.test(mark.kind) ? "removed" : "" }));
  const element = svg("svg", { class: `map ${ground.kind === "map" ? "geographic" : ground.kind}`, role: "img", "aria-label": "Map of the network" },
    ["land", "borders"].map((part) => ground[part] && svg("path", { class: part, d: ground[part], transform: `scale(${scale})` })).filter(Boolean),
    dots.map(nodeShape), rings, marks.map((mark, index) => fill(nodeShape(mark), { "data-site": sites[index].fields.id }, [])),
    crowding > 0.4 && nodeLabels([...named, ...dots], [], size, ground.kind === "layers"));
  element.style.setProperty("--crowding", crowding);
  Object.assign(element.style, { width: `${size[0]}px`, height: `${size[1]}px` });
  return element;
}

// The coordinates of a point in the drawing.
function positionAt({ kind, frame }, [across, down]) {
  if (!frame) return {};
  const [left, top, span] = frame;
  const [x, y] = [left + (across * span) / DRAWING_WIDTH, top - (down * span) / DRAWING_WIDTH];
  const rounded = (value) => Number(value.toPrecision(5));
  if (kind !== "map") return { x: rounded(x), y: rounded(y) };
  return { lat: rounded((Math.atan(Math.sinh((y * Math.PI) / 180)) * 180) / Math.PI), lon: rounded(((x + 540) % 360) - 180) };
}

export function networkMap(key, map, { chosen, onSite, onPlace } = {}) {
  const view = views.get(key) ?? views.set(key, { zoom: 1, left: 0, top: 0 }).get(key);
  const pane = html("div", { class: "pane", tabindex: 0, role: "group", "aria-label": "Map. Arrow keys pan, and plus and minus zoom.", "data-key": "map" });
  pane.style.aspectRatio = `${DRAWING_WIDTH} / ${map.ground.height}`;
  const draw = () => {
    const fitted = Math.min(pane.clientWidth, (pane.clientHeight * DRAWING_WIDTH) / map.ground.height);
    pane.replaceChildren(drawing(map, fitted * view.zoom, chosen));
    pane.scrollTo(view.left, view.top);
  };
  const zoom = (factor, [x, y] = [pane.clientWidth / 2, pane.clientHeight / 2]) => {
    const [box, outer] = [pane.firstChild.getBoundingClientRect(), pane.getBoundingClientRect()];
    const change = Math.min(MOST_ZOOM, Math.max(1, view.zoom * factor)) / view.zoom;
    draw(Object.assign(view, { zoom: view.zoom * change, left: (x + outer.left - box.left) * change - x, top: (y + outer.top - box.top) * change - y }));
  };
  let press = null;
  pane.addEventListener("scroll", () => pane.isConnected && Object.assign(view, { left: pane.scrollLeft, top: pane.scrollTop }));
  pane.addEventListener("keydown", ({ key: typed }) => "+=-".includes(typed) && zoom(typed === "-" ? 0.5 : 2));
  pane.addEventListener("wheel", (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    const outer = pane.getBoundingClientRect();
    zoom(event.deltaY < 0 ? 1.25 : 0.8, [event.clientX - outer.left, event.clientY - outer.top]);
  }, { passive: false });
  pane.addEventListener("pointerdown", ({ clientX, clientY }) => (press = { clientX, clientY, left: pane.scrollLeft, top: pane.scrollTop }));
  pane.addEventListener("pointermove", (event) => {
    if (!press || !event.buttons) return;
    const [dx, dy] = [event.clientX - press.clientX, event.clientY - press.clientY];
    if ((press.isDrag ||= Math.hypot(dx, dy) > DRAG)) pane.scrollTo(press.left - dx, press.top - dy);
  });
  pane.addEventListener("click", ({ target, clientX, clientY }) => {
    if (press?.isDrag || target === pane) return;
    const box = pane.firstChild.getBoundingClientRect();
    if (target.dataset.site) onSite?.(target.dataset.site);
    else onPlace?.(positionAt(map.ground, [clientX - box.left, clientY - box.top].map((value) => (value * DRAWING_WIDTH) / box.width)));
  });
  new ResizeObserver(() => pane.isConnected && draw()).observe(pane);
  const dot = (classes, r) => svg("circle", { class: classes, r });
  const total = map.customers.reduce((sum, { count }) => sum + count, 0);
  return html("figure", { class: "network-map" }, pane,
    html("div", { class: "zoom" }, quiet("+", () => zoom(2), { "aria-label": "Zoom in" }), quiet("−", () => zoom(0.5), { "aria-label": "Zoom out" })),
    legend([legendBox("node supplier idle"), "Supplier"], [dot("node hub idle", 5.5), "Hub, free"], [dot("node hub", 6), "Must be open"], [dot("node closed", 5), "Closed"],
      [dot("today-ring", 6.5), "In use today"], [dot("node customer", 4), total > map.customers.length ? `${amount(total)} customers, in groups` : "Customer"]),
    map.ground.credit && note(creditFor(map.ground.credit)),
    map.ground.kind === "layers" && note("The network has no coordinates, so goods run from left to right."));
}
