// Each run's progress and end.

import { go, link } from "../address.js";
import { ask, route } from "../api.js";
import { refresh, startRun, study } from "../study.js";
import { badge, button, dialog, empty, fold, moment, note, plainTable, primary, prose, quiet, row } from "../widgets.js";

const STEPS = { submitting: "Sending it to the workers…", waiting: "Waiting for a worker to take it up…", computing: "Designing and testing…", writing: "Writing the results…" };

export const hasResults = (run) => run.files.includes("decisions.json");

export const runTitle = (run) => `Run of ${moment(run.started)}`;

export const staleBadge = (run) => run.stale && fill(badge("stale"), { title: "The study has changed since this run." }, []);

export const runButton = (label = "Run") => primary(label, async ({ currentTarget }) => {
  currentTarget.disabled = true;
  await startRun().finally(() => (currentTarget.disabled = false));
  go("runs");
});

const progress = (label, done, total) =>
  html("label", { class: "progress" }, label, html("progress", total ? { value: done, max: total } : {}), total ? `${amount(done)} of ${amount(total)}` : amount(done));

function runCard(run, index) {
  const address = route`studies/${study.name}/runs/${run.id}`;
  const isRunning = run.state === "running";
  const remove = () => dialog("Delete this run?", note("Its results cannot be brought back."), "Delete", () => ask("DELETE", address).then(refresh));
  const designs = () => plainTable(["Design", "Status", "Hubs", "Cost"], run.designs.map(({ id, status, hub_count, cost }) => [id, status.replaceAll("_", " "), amount(hub_count), amount(cost)]));
  return html("section", { class: "card run", "aria-label": runTitle(run) },
    html("div", { class: "row spread" },
      row(html("h2", {}, runTitle(run)), badge(run.state), staleBadge(run), run.ended && note(`${decimals((new Date(run.ended) - new Date(run.started)) / 1000, 0, 1)} s`)),
      row(hasResults(run) && html("a", { class: "button primary", href: link("results", { run: run.id }), "data-key": `results ${run.id}` }, "See the results"),
        isRunning ? button("Cancel", () => ask("POST", `${address}/cancel`).then(refresh), { "data-key": `cancel ${run.id}` }) : quiet("Delete", remove, { "data-key": `delete ${run.id}` }))),
    isRunning && [note(STEPS[run.step], " It goes on if you close this page."), progress("Designs", run.designs_done, run.designs_total), progress("Simulated runs", run.runs_done, run.runs_total)],
    run.reason && html("p", { class: "problem" }, prose(run.reason)),
    run.designs.length > 0 && fold(run.id, counted(run.designs.length, "design"), designs, index === 0));
}

export function runsScreen() {
  return study.runs.length ? study.runs.map(runCard) : empty("No runs yet", "A run finds the best sites, and tests them against your disruptions.", runButton("Run the study"));
}
