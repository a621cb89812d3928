// The map with its sites, and the forms for rates, service levels and numbers of sites.

import { go, link } from "../address.js";
import { draft, form, forms, keysOf, list, problemsAt, schemaOf } from "../forms.js";
import { networkMap, statusOf } from "../map.js";
import { problems } from "../problems.js";
import { NETWORK, appending, edit, setting, study, valueAt } from "../study.js";
import { button, card, dialog, empty, fold, labelled, note, notify, numberInput, on, plainTable, quiet, row, select } from "../widgets.js";
import { inTimeUnit, inWords } from "../words.js";
import { totals } from "./data.js";
import { greenfield } from "./greenfield.js";
import { addingDisruption } from "./questions.js";

const CHANGES = [...NETWORK, "changes"];
const STATUSES = { consider: "Free", open: "Open", closed: "Closed" };
const SITE_FIGURES = ["capacity", "fixed_cost", "unit_cost"];

const nameOf = ({ fields }) => fields.name ?? fields.id;

// Where the latest change is of this site alone, it is amended, so that clicks do not pile up.
function changeSite({ kind, fields: { id } }, field, value) {
  return edit(() => {
    const changes = valueAt(CHANGES) ?? [];
    const last = changes.at(-1);
    const isOwn = last?.set && !last.products && !last.multiply && JSON.stringify(last[kind]) === JSON.stringify([id]);
    const stated = value ?? schemaOf(kind, field).default ?? null;
    return [isOwn ? setting([...CHANGES, changes.length - 1, "set", field], stated) : appending(CHANGES, { [kind]: [id], set: { [field]: stated } })];
  });
}

function whatIf(site) {
  const content = html("div", { class: "fields" }, labelled(inTimeUnit("Days to recover"), numberInput("days", site.fields.recovery_time ?? 20, { required: "" })));
  dialog(`What if ${nameOf(site)} is out?`, content, "Add the what-if", async ({ days }) => {
    const event = { [site.kind.slice(0, -1)]: site.fields.id, recovery_time: Number(days) };
    await edit(() => addingDisruption({ name: `${nameOf(site)} out for ${days} ${inTimeUnit("days")}`, events: [event], recovery: "step" }));
    notify("The what-if is added.", { action: html("a", { href: link("questions") }, "See it under Questions") });
  });
}

function sitePanel(sites, site) {
  const options = [["", "Click one on the map, or choose"], ...sites.map((one) => [one.fields.id, nameOf(one)])];
  const chooser = labelled("Site", on(select(options, site?.fields.id, { "data-key": "site" }), "change", ({ target }) => go("network", { site: target.value })));
  if (!site) return card("Sites", chooser, row(button("Add a candidate…", () => addCandidate({}))), note("Or click an empty place on the map."));
  const status = ([value, label]) => button(label, () => changeSite(site, "status", value), { "aria-pressed": statusOf(site) === value });
  const store = draft(structuredClone(site.fields), (field, value) => changeSite(site, field, value));
  return card("Sites", chooser,
    row(html("div", { class: "choice", role: "group", "aria-label": "Status" }, Object.entries(STATUSES).map(status)),
      button("In use today", () => changeSite(site, "current", !site.today), { "aria-pressed": site.today })),
    site.today && statusOf(site) === "closed"
      ? html("p", { class: "problem" }, "A closed site is left out of today's network too, so “today” in the results is without it. To see what closing it does, compare with a run from before.")
      : note("A free site opens only if that pays."),
    form(schemaOf(site.kind), ["site"], { first: SITE_FIGURES, more: "More of this site", without: ["id", "status", "current"], store }),
    row(button("What if it is out?", () => whatIf(site)), button("Add a candidate…", () => addCandidate({}))));
}

function addCandidate(position) {
  const axes = { map: ["lat", "lon"], plane: ["x", "y"] }[study.reading.map.ground.kind] ?? [];
  const store = draft({ ...position });
  const fields = form(schemaOf("hubs"), ["site"], { first: ["id", ...axes, ...SITE_FIGURES], more: "More of this candidate", store });
  dialog("Add a candidate hub", [fields, note("Without a capacity it is unlimited, and without costs it is free.")], "Add", async () => {
    if (!store.values.id) throw new Error("ID: it is empty. Give the candidate a name there.");
    await edit(() => [appending(CHANGES, { add: { hubs: [store.values] } })]);
    go("network", { site: store.values.id });
  });
}

function changes() {
  const stated = [valueAt(CHANGES) ?? []].flat();
  const entry = (change, index) => [[shortened(inWords(change), 200), problemsAt([...CHANGES, index])], quiet("Remove", () => edit(() => [setting([...CHANGES, index])]))];
  return stated.length > 0 && card("Changes to the tables", plainTable(["Change", ""], stated.map(entry)));
}

function settings() {
  const [network, apart] = [schemaOf("network"), ["lane_rule", "service_levels"]];
  const without = keysOf(network).filter((key) => apart.includes(key) || !forms.network_settings.includes(key));
  const lacking = (kind) => fold(`values ${kind}`, `Figures for ${kind} whose table has none`, () =>
    form(schemaOf(kind), [...NETWORK, "values", kind], { first: keysOf(schemaOf(kind)).filter((key) => forms.number_fields.includes(key) && !/^(x|y|lat|lon)$/.test(key)) }));
  return html("div", { class: "cards" },
    card("Transport rates", form(schemaOf("network", "lane_rule"), [...NETWORK, "lane_rule"], { first: ["unit_cost_per_distance", "circuity", "max_distance", "distance_unit"], more: "More rates" })),
    card("Units", form(network, NETWORK, { first: ["span", "quantity_unit", "currency"], more: "More of the network", without }), study.reading.tables.length > 0 && ["suppliers", "hubs", "customers"].map(lacking)),
    card("Numbers of sites", form(schemaOf("campaign", "design"), ["design"], { first: ["hubs", "max_changes"], more: "More of the design", without: ["reinforce"] })),
    card("Service levels", note("At least this share of demand is delivered from within this distance."), list(schemaOf("network", "service_levels", "items"), [...NETWORK, "service_levels"], "a service level")));
}

export async function networkScreen(choice) {
  const { map } = study.reading;
  const site = map?.sites.find(({ fields }) => fields.id === choice.site);
  const drawn = map && networkMap(study.name, map, { chosen: choice.site, onSite: (id) => go("network", { site: id }), onPlace: addCandidate });
  const isBare = map && !map.sites.length;
  const [placing, sites] = [map && (await greenfield(isBare)), map && sitePanel(map.sites, site)];
  return [
    !isBare && problems(),
    map
      ? html("div", { class: "split" }, html("div", { class: "card" }, drawn), html("div", {}, isBare ? placing : sites, card("Totals", totals())))
      : empty("No map yet", "The network is drawn once its problems are mended.", html("a", { class: "button", href: link("data") }, "Go to Data")),
    changes(), study.state.settings && settings(), !isBare && placing,
  ];
}
