// A run's decision and report, or two runs side by side.

import { go } from "../address.js";
import { getOnce, route } from "../api.js";
import { study } from "../study.js";
import { card, empty, fold, labelled, note, on, plainTable, prose, row, select } from "../widgets.js";
import { hasResults, runButton, runTitle, staleBadge } from "./runs.js";

const MAIN_FILES = { "report.html": "Report", "results.xlsx": "Workbook" };

// The report's own map of the advised design against today's.
function proposal(drawn) {
  const figure = html("figure", { class: "glance" });
  let width = 0;
  new ResizeObserver(() => {
    if (!figure.clientWidth || figure.clientWidth === width) return;
    requestAnimationFrame(() => figure.replaceChildren(...glance(drawn, (width = figure.clientWidth))));
  }).observe(figure);
  return figure;
}

function decision({ name, headline, cost, lines, is_worse, caveats, resilience, meaning, drawn }, isNamed) {
  const line = (heading, texts) => html("div", { class: { Worse: is_worse ? "worse" : null, "To check": "caveats" }[heading] }, html("dt", {}, heading), texts.map((text) => html("dd", {}, prose(text))));
  const figures = Object.entries(resilience).map(([disruption, value]) => html("div", {}, html("dt", {}, `Resilience under “${disruption}”`), html("dd", {}, level(value))));
  return html("div", { class: "decision" },
    html("div", {}, isNamed && note(name), html("h3", {}, headline), html("p", { class: "reason" }, cost), html("dl", { class: "key-figures" }, figures),
      html("dl", { class: "consequences" }, Object.entries(lines).map(([heading, text]) => line(heading, [text])), caveats.length > 0 && line("To check", caveats)),
      figures.length > 0 && note(`Resilience is ${meaning}.`)),
    drawn && proposal(drawn));
}

async function answer(run) {
  const { networks, count } = await getOnce(route`studies/${study.name}/runs/${run.id}/answer`);
  return html("section", { class: "card answer-of", "aria-label": runTitle(run) },
    row(html("h2", {}, runTitle(run)), staleBadge(run), run.stale && note("The study has changed since.")),
    run.reason && html("p", { class: "problem" }, prose(`The run failed, so these results are partial: ${run.reason}`)),
    networks.map((network) => decision(network, count > 1)), count > networks.length && note(`The report has all ${amount(count)} networks.`));
}

async function comparison(run, other) {
  const { inputs, outcomes } = await getOnce(route`studies/${study.name}/runs/${run.id}/against/${other.id}`);
  const titles = [runTitle(other), runTitle(run)];
  return [
    card("What differs in the inputs", inputs.length ? plainTable(["Input", ...titles], inputs) : note("Nothing: both runs had the same inputs.")),
    card("What that did to the advised design", plainTable(["", ...titles, "Change"], outcomes)),
    html("div", { class: "split even pair" }, await answer(other), await answer(run)),
  ];
}

function downloads(run) {
  const fileLink = (file, label = file) => html("a", { href: route`studies/${study.name}/runs/${run.id}/files/${file}`, download: file }, label);
  return row("Download:", Object.entries(MAIN_FILES).map((entry) => fileLink(...entry)), fold("files", "All files", () => row(run.files.map((file) => fileLink(file)))));
}

export async function resultsScreen(choice) {
  const runs = study.runs.filter(hasResults);
  if (!runs.length) return empty("No results yet", "They appear here when a run has ended.", !study.runs.some(({ state }) => state === "running") && runButton("Run the study"));
  const run = runs.find(({ id }) => id === choice.run) ?? runs[0];
  const other = runs.find(({ id }) => id === choice.against && id !== run.id);
  const options = (some) => some.map((one) => [one.id, runTitle(one)]);
  const others = runs.filter((one) => one !== run);
  const chooser = (key, listed, chosen) => on(select(listed, chosen?.id, { "data-key": key }), "change", ({ target }) => go("results", { run: run.id, against: other?.id, [key]: target.value }));
  const report = route`studies/${study.name}/runs/${run.id}/files/report.html`;
  return [
    html("div", { class: "row spread choosers" },
      row(labelled("Show", chooser("run", options(runs), run)), others.length > 0 && labelled("Compare with", chooser("against", [["", "No other run"], ...options(others)], other))), downloads(run)),
    choice.run && choice.run !== run.id && html("p", { class: "problem" }, "That run has no results here, so the latest is shown."),
    other ? await comparison(run, other) : [await answer(run), card("Designs, weak points and assumptions",
      row(html("a", { class: "button", href: report, target: "_blank" }, "Open the report in a new tab")),
      fold("report", "The full report", () => html("iframe", { src: report, title: "The report" })))],
  ];
}

// Drawing the screen again would reload the report, so that is done only for a change that shows on it.
resultsScreen.showsOnly = () => study.runs.map(({ id, state, stale }) => [id, state, stale]);
