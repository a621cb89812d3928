// Where sites should go, from the customers alone, and taking those sites as candidates.

import { ask, get, route } from "../api.js";
import { draft, form, schemaOf } from "../forms.js";
import { NETWORK, appending, edit, redraw, setting, study, valueAt } from "../study.js";
import { badge, button, card, dialog, fold, labelled, note, numberInput, plainTable, primary, prose, row } from "../widgets.js";

const question = draft({ count: [2, 3, 4] });
const latest = { name: null, isPlacing: false, failure: null };

async function place() {
  Object.assign(latest, { name: study.name, isPlacing: true, failure: null });
  redraw();
  await ask("POST", route`studies/${study.name}/greenfield`, question.values).catch((error) => (latest.failure = error.message));
  latest.isPlacing = false;
  redraw();
}

function take({ count, sites }) {
  const figures = draft({});
  const rate = [...NETWORK, "lane_rule", "unit_cost_per_distance"];
  const content = [
    note("Each gets these figures. Without them the sites are free and unlimited, so that any one can stand in for all."),
    form(schemaOf("hubs"), ["site"], { first: ["capacity", "fixed_cost", "unit_cost"], store: figures }),
    !valueAt(rate.slice(0, -1)) && labelled("Cost per unit and distance", numberInput("rate", 1, { required: "" }), "For transport, such as euros for each pallet and km"),
    note(`The number of hubs is set to ${count}. Change that under Numbers of sites.`),
  ];
  dialog(`Take ${counted(sites.length, "site")} as candidates`, content, "Take them", (values) => {
    const taken = new Set(study.reading.map.sites.map(({ fields }) => fields.id));
    const hubs = sites.filter(({ id }) => !taken.has(id)).map((site) => ({ ...site, ...figures.values }));
    if (!hubs.length) throw new Error("The network has these sites already. Click one on the map to change its figures.");
    return edit(() => [
      appending([...NETWORK, "changes"], { add: { hubs } }), setting(["design", "hubs"], [count]), setting(["design", "hub_rule"], "none"),
      ...(values.rate ? [setting(rate, Number(values.rate))] : []),
    ]);
  });
}

function answer(found) {
  const taking = (placement) => placement.sites.length > 0 && button(`Take ${counted(placement.count, "site")}`, () => take(placement));
  return html("div", { class: "entry" },
    html("h3", {}, `${found.headline} `, found.digest !== study.state.digest && badge("stale")),
    plainTable(found.header, found.rows),
    row(found.placements.map(taking), html("a", { href: route`studies/${study.name}/greenfield/files/report.html`, target: "_blank" }, "Open the maps and charts")),
    fold("remarks", "What to know", () => found.remarks.map((remark) => note(prose(remark))), true));
}

export async function greenfield(isBare) {
  const found = await get(route`studies/${study.name}/greenfield`);
  const { isPlacing, failure } = latest.name === study.name ? latest : {};
  return card("Greenfield",
    note(isBare && "There are customers, but no sites yet. ", "Find where sites should go, for the least demand × distance."),
    form(schemaOf("greenfield"), ["greenfield"], { first: ["count", "at"], more: "More of the question", store: question }),
    row(primary("Place sites", place, { disabled: isPlacing ? "" : null }), isPlacing && html("progress", { "aria-label": "Placing sites" })),
    failure && html("p", { class: "problem", role: "alert" }, prose(failure)),
    found && answer(found));
}
