// Holds what is chosen, and draws the panels again when that changes.

const report = JSON.parse(byId("data").textContent);
const choice = { network: null, disruption: null, design: null, pair: [] };
let drawnWidth = 0;

const contentOf = (id) => byId(id).querySelector(".content");

function drawPanel(id, width) {
  const [panel, drawn] = [byId(id), PANELS[id](choice, width || 600)];
  panel.hidden = !drawn;
  contentOf(id).replaceChildren();
  if (!drawn) return;
  if (drawn.title) panel.querySelector("h2").textContent = drawn.title;
  panel.querySelector(".note").textContent = drawn.note;
  fill(contentOf(id), {}, drawn.content);
}

function draw() {
  const focused = document.activeElement;
  const focusedPanel = focused?.closest(".panel");
  const ids = Object.keys(PANELS);
  const measure = () => ids.map((id) => contentOf(id).clientWidth);
  const widths = measure();
  ids.forEach((id, index) => drawPanel(id, widths[index]));
  // A panel's width changes when its neighbour appears or disappears.
  measure().forEach((width, index) => width && width !== widths[index] && drawPanel(ids[index], width));
  markChosen(document);
  drawnWidth = byId("explorer").clientWidth;
  if (focused?.dataset.design && !focused.isConnected) {
    focusedPanel.querySelector("button[aria-current=true]")?.focus({ preventScroll: true });
  }
}

function drawGlance() {
  const place = document.querySelector(".answer:not([hidden]) .glance");
  place?.replaceChildren(...glance(choice.network, place.clientWidth || 400));
}

function markChosen(root) {
  for (const link of root.querySelectorAll(".design-link")) {
    link.setAttribute("aria-current", link.dataset.design === choice.design?.id);
  }
}

// The design with its parent, or a basic design with the one that hyperconnects it.
function pairOf(design, designs) {
  const parent = designs.find(({ id }) => id === design.parent);
  if (parent) return [parent, design];
  const child = designs.find((one) => one.parent === design.id && one.variant === "hyperconnected" && one.solved);
  return child ? [design, child] : [design];
}

function chooseDesign(id) {
  const design = choice.network.designs.find((one) => one.id === id);
  Object.assign(choice, { design, pair: design ? pairOf(design, choice.network.designs) : [] });
  byId("choose-design").value = id;
  draw();
}

function setDisruption(index) {
  choice.disruption = { ...report.disruptions[index], index };
  byId("choose-disruption").selectedIndex = index;
}

function chooseNetwork(index) {
  choice.network = report.networks[index];
  for (const part of document.querySelectorAll("[data-network]")) part.hidden = Number(part.dataset.network) !== index;
  const solved = choice.network.designs.filter((design) => design.solved);
  byId("choose-design").replaceChildren(...solved.map(({ id, title, cost }) => new Option(`${title} · ${amount(cost)}`, id)));
  document.querySelector(".toolbar").hidden = !solved.length;
  setDisruption(choice.disruption?.index ?? choice.network.mainDisruption);
  chooseDesign(choice.network.featured);
  drawGlance();
}

function followDesignLink({ target }) {
  const link = target.closest("[data-design]");
  if (!link) return;
  const isFarFromMaps = link.closest(".answer, #designs");
  chooseDesign(link.dataset.design);
  if (isFarFromMaps) byId("maps").scrollIntoView({ block: "nearest" });
}

function setPaper(isPrinting) {
  document.documentElement.classList.toggle("paper", isPrinting);
  draw();
  drawGlance();
}

document.documentElement.classList.add("live");
document.querySelectorAll("table.sortable").forEach(makeSortable);
document.addEventListener("click", followDesignLink);
byId("choose-disruption").append(...report.disruptions.map(({ name }) => new Option(name)));
byId("choose-disruption").addEventListener("change", ({ target }) => {
  setDisruption(target.selectedIndex);
  draw();
});
byId("choose-design").addEventListener("change", ({ target }) => chooseDesign(target.value));
byId("choose-network")?.addEventListener("change", ({ target }) => chooseNetwork(target.selectedIndex));
addEventListener("resize", () => {
  if (byId("explorer").clientWidth === drawnWidth) return;
  draw();
  drawGlance();
});
addEventListener("beforeprint", () => setPaper(true));
addEventListener("afterprint", () => setPaper(false));
chooseNetwork(0);
