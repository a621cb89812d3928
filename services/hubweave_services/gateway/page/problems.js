// What the check found: each problem with links to its cells, and buttons for the settings that it offers.

import { link } from "./address.js";
import { editQuery } from "./queries.js";
import { NETWORK, edit, merging, study } from "./study.js";
import { button, fold, note, primary, prose, row } from "./widgets.js";

const FIRST = 3;

const apply = (...offers) => edit(() => offers.flatMap(({ settings }) => merging(NETWORK, settings)));

function offered(offer, isOnly) {
  const { queries, ...others } = offer.settings;
  if (queries) return button("Open the query…", () => editQuery(queries, others));
  return button(isOnly ? "Apply" : `Set ${offer.text}`, () => apply(offer), { title: offer.text, "data-key": offer.text });
}

function cellLink({ table: place, row: number, column }) {
  const { tables } = study.reading;
  const index = tables.findIndex((table) => table.place === place && (number == null || table.spans.some(([low, high]) => low <= number && number <= high)));
  if (index < 0) return null;
  const page = Math.max(0, tables[index].page_starts.findLastIndex((start) => start <= number));
  return html("a", { href: link("data", { table: index, page, row: number, column }) }, number ? `Show row ${number}` : `Show the ${column ? "column" : "table"}`);
}

const item = (kind) => ({ text, cells, offers }) =>
  html("li", { class: kind }, html("p", {}, prose(text)), row(offers.map((offer) => offered(offer, offers.length === 1)), cells.map(cellLink),
    text.includes("hubweave greenfield") && html("a", { href: link("network") }, "Place sites under Network")));

function some(key, found, kind, total = found.length) {
  const items = (part) => html("ul", { class: "findings-list" }, part.map(item(kind)));
  const rest = () => [items(found.slice(FIRST)), total > found.length && note(`Mend these to see the other ${amount(total - found.length)}.`)];
  return [items(found.slice(0, FIRST)), found.length > FIRST && fold(key, `${amount(total - FIRST)} more`, rest)];
}

export function problems() {
  const { problems: found = [], problem_count: total } = study.reading ?? {};
  if (!found.length) return null;
  return html("section", { class: "card trouble", "aria-label": "Problems" }, html("h2", {}, `${counted(total, "problem")} to mend before a run`), some("problems", found, "error", total));
}

export function assumptions() {
  const found = study.reading.assumptions;
  const guesses = found.filter(({ topic, text, offers }) => topic === "Guessed" && offers.length && text.includes("If that is right, set"));
  if (!found.length) return null;
  const confirm = guesses.length > 0 && primary("Confirm the guesses", () => apply(...guesses.map(({ offers }) => offers[0])));
  const heading = row(html("h2", {}, `${counted(found.length, "thing")} to confirm`), confirm);
  const lead = [study.reading.in_short.map((line) => html("p", {}, line)), note("Until then, each stands beside the answer as a caveat.")];
  return html("section", { class: "card doubt", "aria-label": "To confirm" }, heading, lead, fold("assumptions", "One by one", () => some("assumed", found, "guess"), !guesses.length));
}
