// What can go wrong, what if the future differs, and what is worth buying against it; and the campaign file as text.

import { form, inCampaign, problemsAt, schemaOf } from "../forms.js";
import { problems } from "../problems.js";
import { appending, edit, redraw, saveText, setting, study, valueAt } from "../study.js";
import { button, card, dialog, fold, input, labelled, note, numberInput, primary, prose, quiet, row, select } from "../widgets.js";
import { inTimeUnit, inWords } from "../words.js";

const REINFORCE = ["design", "reinforce"];
const HORIZON = ["horizon", "max_recovery_time"];
const unsaved = new Map(); // by study: the text in the editor, and the revision that it started from

const listAt = (key) => (Array.isArray(valueAt([key])) ? valueAt([key]) : []);
const fields = (...children) => html("div", { class: "fields" }, children);
const days = () => labelled(inTimeUnit("Days to recover"), numberInput("days", 20, { required: "" }));
const sites = () => study.reading?.map?.sites ?? [];

// The horizon grows with it, so that the outage is followed to its end.
export function addingDisruption(disruption) {
  const length = disruption.recovery_time ?? disruption.events[0].recovery_time;
  const isShort = length > (valueAt(HORIZON) ?? schemaOf("campaign", ...HORIZON).default);
  return [appending(["disruptions"], disruption), ...(isShort ? [setting(HORIZON, length)] : [])];
}

function adding(title, name, content, editsFor) {
  const named = labelled("Name", input("name", name, { required: "" }));
  return button(`${title}…`, () => dialog(title, fields(named, content()), "Add", (values) => edit(() => editsFor(values))));
}

function disruptions() {
  const entry = (disruption, index) => {
    const keys = ["disruptions", index];
    const first = disruption?.events ? ["name", "rate", "events"] : ["name", "target", "count", "loss", "recovery_time", "rate"];
    return html("div", { class: "entry", role: "group", "aria-label": disruption?.name ?? `Disruption ${index + 1}` },
      form(schemaOf("campaign", "disruptions", "items"), keys, { first, more: "More of this disruption" }), quiet("Remove this disruption", () => inCampaign.set(keys)));
  };
  const kinds = [["hubs", "A hub"], ["suppliers", "A supplier"], ["lanes", "A lane"]];
  const one = adding("One out at a time", "fire", () => [labelled("What fails", select(kinds, null, { name: "target" })), days()],
    ({ name, target, days: length }) => addingDisruption({ name, target, count: 1, loss: 1, recovery_time: Number(length), recovery: "step" }));
  const chooser = () => select(sites().map(({ fields: own }, index) => [index, own.name ?? own.id]), null, { name: "site", required: "" });
  const named = adding("A named site out", "strike", () => [labelled("Site", chooser()), days()], ({ name, site, days: length }) => {
    const { kind, fields: { id } } = sites()[site];
    return addingDisruption({ name, events: [{ [kind.slice(0, -1)]: id, recovery_time: Number(length) }], recovery: "step" });
  });
  const isUnstated = valueAt(["disruptions"]) === undefined;
  return card("What can go wrong?",
    isUnstated && note("None is stated, so the paper's three are tested: failing hubs, suppliers and lanes. One that you add takes their place."),
    !isUnstated && !listAt("disruptions").length && note("Nothing, so designs are found but not stress-tested."),
    listAt("disruptions").map(entry), problemsAt(["disruptions"]), row(one, named));
}

function numbers(text) {
  const values = text.split(/[,;\s]+/).filter(Boolean).map(Number);
  if (!values.length || !values.every((value) => value > -100)) throw new Error("Changes: give percentages above -100, with commas between, such as -10, 20.");
  return values.map((change) => Number((1 + change / 100).toPrecision(12)));
}

function cases() {
  const entry = (one, index) => {
    const { name, ...rest } = one ?? {};
    return html("div", { class: "entry" }, row(html("b", {}, String(name)), inWords(rest), quiet("Remove", () => inCampaign.set(["cases", index]))),
      fold(`case ${index}`, "Edit", () => form(schemaOf("cases", "items"), ["cases", index])), problemsAt(["cases", index]));
  };
  const sweep = (title, name, kind, field) => adding(title, name, () => labelled("Changes in per cent", input("changes", "-10, 20", { required: "" }), "A case for each"),
    (values) => [appending(["cases"], { name: values.name, sweep: { [kind]: "all", multiply: { [field]: numbers(values.changes) } } })]);
  return card("What if the future differs?", note("Each case is designed anew, and every design is priced in each."), listAt("cases").map(entry),
    row(sweep("Demand changes", "demand", "customers", "demand"), sweep("Transport costs change", "transport", "lanes", "unit_cost")));
}

function reinforcement() {
  const rated = listAt("disruptions").filter((one) => one?.rate != null); // they cannot be weighed against the others
  const names = (rated.length ? rated : listAt("disruptions")).map((one) => one?.name ?? [one?.target].flat().join("-"));
  const start = () => inCampaign.set(REINFORCE, { against: names.length ? names : ["hubs"] });
  return card("What is worth buying against it?", note("Reinforcement weighs stock, sizes, second sources and lanes against the disruptions."),
    valueAt(REINFORCE)
      ? [form(schemaOf("campaign", ...REINFORCE), REINFORCE, { first: ["against", "objective", "budget", "target_resilience", "time_limit"], more: "More of reinforcement" }), quiet("Remove", () => inCampaign.set(REINFORCE))]
      : row(button("Look for reinforcements", start)));
}

function campaignText() {
  const { name, state } = study;
  const editor = html("textarea", { rows: 24, spellcheck: "false", "aria-label": "Campaign file", "data-key": "campaign text" }, unsaved.get(name)?.text ?? state.text);
  editor.addEventListener("input", () => unsaved.set(name, { revision: state.revision, ...unsaved.get(name), text: editor.value }));
  const drop = () => {
    unsaved.delete(name);
    editor.value = editor.defaultValue;
    redraw();
  };
  const save = () => unsaved.has(name) && saveText(editor.value, unsaved.get(name).revision).then(drop);
  return card("The campaign file", note(prose("All that you set is in this file, which `hubweave run` takes too.")),
    fold("text", "Edit it as text", () => [editor, row(primary("Save the text", save), button("Discard changes", drop))], !state.settings));
}

addEventListener("beforeunload", (event) => unsaved.size && event.preventDefault());

export function questionsScreen() {
  if (!study.state.settings) return [problems(), campaignText()];
  const testing = card("How it is tested",
    form(schemaOf("campaign", "horizon"), ["horizon"], { first: ["max_recovery_time"], more: "More of the horizon" }),
    form(schemaOf("campaign"), [], { first: ["shortage_cost", "runs"], more: "More of the simulation", without: ["design", "disruptions", "horizon"] }));
  return [problems(), html("div", { class: "split even" }, html("div", {}, disruptions(), cases()), html("div", {}, testing, reinforcement(), campaignText()))];
}
