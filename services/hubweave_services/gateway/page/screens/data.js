// Each table as it was read, with what its columns are taken for.

import { go, link } from "../address.js";
import { ask, getOnce, route } from "../api.js";
import { UNREAD, holding, isShared, mapping } from "../columns.js";
import { forms, problemsAt } from "../forms.js";
import { networkMap } from "../map.js";
import { assumptions, problems } from "../problems.js";
import { editQuery, reshapeButtons } from "../queries.js";
import { NETWORK, edit, refresh, setting, study, valueAt } from "../study.js";
import { isZip, storedName, upload } from "../upload.js";
import { badge, button, card, dialog, dropZone, empty, fold, labelled, note, on, prose, quiet, row, select } from "../widgets.js";
import { spaced } from "../words.js";

const held = ({ holds }) => ({ "": "left out", source: "reshaped" })[holds] ?? holds;

const looksNumeric = (text = "") => /^[-\d.,]+\s?\W?$/.test(text);

function columnHeader(table, column, index, sample) {
  const choose = (field) => edit(() => mapping(table, column, field));
  const special = column.field && !table.fields.includes(column.field) ? [column.field] : [];
  const options = [[UNREAD, "not read"], ...[...special, ...table.fields].map((field) => [field, spaced(field)])];
  const list = select(options, column.field ?? UNREAD, { "aria-label": `${column.label} is read as`, "data-key": `column ${index}`, disabled: table.fields.length && column.field !== "type" ? null : "" });
  const confirm = column.is_guess && table.fields.includes(column.field) && quiet("Confirm", () => choose(column.field), { "aria-label": `Confirm ${column.label}` });
  return html("th", { scope: "col", class: column.is_guess ? "guess" : column.field ? null : "unread" },
    column.is_guess && row(badge("guess"), confirm), on(list, "change", () => choose(list.value)), html("div", { class: looksNumeric(sample) ? "number" : null }, column.label));
}

function grid(table, rows, choice) {
  const faults = study.reading.problems.flatMap(({ cells, text }) => cells.filter((cell) => cell.table === table.place && cell.row).map((cell) => ({ ...cell, text })));
  const cell = (number, column, content) => {
    const fault = faults.find((one) => one.row === number && one.column === (column?.label ?? null));
    const isSought = String(number) === choice.row && column?.label === choice.column;
    const classes = [fault && "fault", column && !column.field && "unread", looksNumeric(content) && "number"].filter(Boolean).join(" ");
    return html(column ? "td" : "th", { class: classes, title: fault?.text, "data-sought": isSought ? "" : null, tabindex: isSought ? -1 : null }, content);
  };
  const body = rows.map(([number, cells]) => html("tr", {}, cell(number, null, String(number)), table.columns.map((column, index) => cell(number, column, cells[index] ?? ""))));
  const head = html("tr", {}, html("th", {}, "Row"), table.columns.map((column, index) => columnHeader(table, column, index, rows[0]?.[1][index])));
  return html("div", { class: "sheet", tabindex: 0, "data-key": "sheet", role: "region", "aria-label": `Rows of ${table.name}` }, html("table", {}, html("thead", {}, head), html("tbody", {}, body)));
}

function roleList(table) {
  if (isShared(table) || table.holds === "source") return null;
  const options = [
    ...forms.roles.map((role) => [role, { ignore: "nothing: leave it out", nodes: "nodes, by a type column" }[role] ?? role]),
    ...forms.matrix_fields.map((field) => [`matrix ${field}`, `a matrix of ${spaced(field)}`]),
  ];
  const list = select(forms.roles.includes(table.holds) ? options : [[table.holds, held(table)], ...options], table.holds, { "data-key": "holds" });
  const confirm = table.is_guess && forms.roles.includes(table.holds) && quiet("Confirm", () => edit(() => holding(table, table.holds).slice(0, 1)));
  return [labelled("This table holds", on(list, "change", () => edit(() => holding(table, list.value)))), table.is_guess && badge("guess"), confirm];
}

async function tables(choice) {
  const { tables: all, digest } = study.reading;
  if (!all.length) return empty("No table to show", study.reading.map ? "The network is a JSON or YAML document. See it under Network." : "Add a file, or mend the problem above.");
  const index = all[choice.table] ? Number(choice.table) : 0;
  const [table, last] = [all[index], Math.max(0, all[index].page_starts.length - 1)];
  const page = Math.min(last, Math.max(0, Math.trunc(choice.page) || 0));
  const { rows } = await getOnce(`${route`studies/${study.name}/tables/${index}`}?page=${page}`, digest).catch(() => ({ rows: [] }));
  const tab = (one, number) => html("a", { href: link("data", { table: number }), "aria-current": number === index ? "true" : null, "data-key": `table ${number}` },
    one.name, one.name.toLowerCase() !== held(one) && html("small", {}, ` ${held(one)}`), (one.is_guess || one.columns.some(({ is_guess }) => is_guess)) && badge("?", "guess"));
  const turn = (label, to) => button(label, () => go("data", { table: index, page: to }), { disabled: to < 0 || to > last || to === page ? "" : null });
  const totals = Object.entries(table.totals).map(([field, total]) => ` · ${spaced(field)} ${decimals(total, 0, 2)}`);
  return html("section", { class: "card", "aria-label": "Tables" },
    html("nav", { class: "tabs", "aria-label": "Tables" }, all.map(tab)),
    html("div", { class: "row spread" }, row(roleList(table)), row(reshapeButtons(table))),
    grid(table, rows, choice),
    html("div", { class: "row spread" }, note(counted(table.rows, "row"), totals),
      last > 0 && row(turn("First", 0), turn("Previous", page - 1), `Page ${amount(page + 1)} of ${amount(last + 1)}`, turn("Next", page + 1), turn("Last", last))));
}

function reshaping() {
  const stated = (key) => Object.entries(valueAt([...NETWORK, key]) ?? {});
  const remove = (label, ...keys) => quiet(label, () => edit(() => [setting([...NETWORK, ...keys])]));
  const entries = [
    ...stated("queries").map(([name, sql]) => [html("b", {}, name), html("code", {}, String(sql)), problemsAt([...NETWORK, "queries", name]),
      row(quiet("Edit", () => editQuery({ [name]: sql })), remove("Remove", "queries", name))]),
    ...stated("tables").filter(([, role]) => role === "ignore").map(([name]) => row(`${name} is left out.`, remove("Read it", "tables", name))),
  ];
  return entries.length > 0 && card("Queries and tables left out", entries.map((entry) => html("div", { class: "entry" }, entry)));
}

// A file lies unread where the network's `path` leads elsewhere, for example.
function isUnread(file) {
  const { map, networks, tables: read } = study.reading;
  const named = ["campaign.yaml", valueAt([...NETWORK, "path"]), valueAt([...NETWORK, "places"])];
  const isNetwork = !read.length && file.endsWith(".json") && !/\.\w+$/.test(named[1] ?? "");
  return map && networks === 1 && !named.includes(file) && !isNetwork && !read.some(({ place }) => place.replaceAll("\\", "/").startsWith(file));
}

function files() {
  const { name, state } = study;
  const add = async (chosen) => {
    if (chosen.some(isZip)) throw new Error("A zip makes a study of its own. Drop it under Studies.");
    const send = () => upload(name, chosen).finally(refresh);
    const replaced = (await Promise.all(chosen.map(storedName))).filter((file) => file in state.files);
    return replaced.length ? dialog(`Replace ${replaced.join(", ")}?`, note("The version before is kept in the study's folder, under .replaced."), "Replace", send) : send();
  };
  const remove = (file) => dialog(`Remove ${file}?`, note("It is kept in the study's folder, under .replaced."), "Remove", () => ask("DELETE", route`studies/${name}/files/${file}`).then(refresh));
  const entry = (file) => html("li", { class: "row spread" }, html("a", { href: route`studies/${name}/files/${file}`, download: "" }, file),
    isUnread(file) && [badge("not read", "guess"), /\.(xls[xm]?|ods|json)$/i.test(file) && quiet("Read this instead", () => edit(() => [setting([...NETWORK, "path"], file)]))],
    file !== "campaign.yaml" && quiet("Remove", () => remove(file), { "aria-label": `Remove ${file}` }));
  const folder = valueAt([...NETWORK, "path"]);
  const within = Object.keys(state.files).some((file) => file.startsWith(`${folder}/`)) ? `${folder}/` : "";
  const placed = (chosen) => add(chosen.map((file) => (/\.(ya?ml|zip)$/i.test(file.name) ? file : new File([file], within + file.name))));
  return card("Files", html("ul", { class: "plain" }, Object.keys(state.files).map(entry)), dropZone("Drop a new or corrected file here.", "Add files", placed));
}

export function totals() {
  const { totals: lines, caveats, notes } = study.reading;
  const items = (texts) => html("ul", { class: "plain" }, texts.map((text) => html("li", {}, prose(text))));
  return [lines.length ? items(lines) : note("There are none until the problems are mended."),
    caveats.length > 0 && fold("caveats", counted(caveats.length, "caveat"), () => items(caveats)),
    notes.length > 0 && fold("notes", counted(notes.length, "note"), () => items(notes))];
}

export async function dataScreen(choice) {
  const { map } = study.reading;
  return html("div", { class: "split" },
    html("div", {}, problems(), assumptions(), await tables(choice), reshaping()),
    html("div", {}, card("Totals", totals(), map && networkMap(`${study.name} small`, map, { onSite: (site) => go("network", { site }) })), files()));
}
