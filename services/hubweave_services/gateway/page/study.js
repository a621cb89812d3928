// The open study: what the gateway last said of it, and the changes that are made to it, one at a time.

import { ask, get, route } from "./api.js";
import { busy } from "./widgets.js";

const MOST_UNDONE = 30;

export const study = { name: null, state: null, reading: null, runs: [] };
export const NETWORK = ["networks", 0]; // the keys of the network that the screens edit
export const valueAt = (keys, data = study.state.settings) => keys.reduce((holder, key) => holder?.[key], data);

let queue = Promise.resolve();
let readDigest = null;

export const redraw = () => dispatchEvent(new Event("redraw"));

function inTurn(work) {
  const done = queue.then(work);
  queue = done.catch(() => {});
  return done;
}

export function open(name) {
  return inTurn(async () => {
    Object.assign(study, { name, state: null, reading: null, runs: [] });
    readDigest = null;
    if (name) await load();
  });
}

// Takes up what has happened elsewhere: in another tab, by hand, or in a run.
export const refresh = () => inTurn(() => study.name && load());

async function load() {
  const [state, runs] = await Promise.all([get(route`studies/${study.name}`), get(route`studies/${study.name}/runs`)]);
  const isNews = JSON.stringify([state, runs]) !== JSON.stringify([study.state, study.runs]);
  Object.assign(study, { state, runs });
  if (state.digest !== readDigest) busy(read);
  if (isNews) redraw();
}

async function read() {
  const [name, digest] = [study.name, (readDigest = study.state.digest)];
  const reading = await get(route`studies/${name}/reading`).catch((error) => {
    if (!error.status) readDigest = null;
    const problems = [{ place: "", text: error.message, cells: [], offers: [] }];
    return { problems, problem_count: 1, assumptions: [], notes: [], caveats: [], totals: [], tables: [] };
  });
  if (name !== study.name || digest !== study.state?.digest) return;
  study.reading = { ...reading, digest };
  redraw();
}

// The texts to go back and forward to. They count only while the file is as this tab left it.
export function steps() {
  const stored = JSON.parse(sessionStorage.getItem(`steps ${study.name}`));
  return stored?.revision === study.state.revision ? stored : { undo: [], redo: [] };
}

function change(method, bodyOf, stepsAfter = ({ undo }, text) => ({ undo: [...undo, text].slice(-MOST_UNDONE), redo: [] })) {
  return inTurn(async () => {
    const [{ revision, text }, before] = [study.state, steps()];
    try {
      const state = await ask(method, route`studies/${study.name}/campaign`, { revision, ...bodyOf(before) });
      if (state.revision !== revision) remember({ ...stepsAfter(before, text), revision: state.revision });
    } finally {
      await load();
    }
  });
}

function remember(taken) {
  try {
    sessionStorage.setItem(`steps ${study.name}`, JSON.stringify(taken));
  } catch {
    sessionStorage.clear(); // it is full
  }
}

// `editsOf` is called in its turn, so that it sees the changes before it.
export const edit = (editsOf) => change("PATCH", () => ({ edits: editsOf() }));

export const saveText = (text, revision) => change("PUT", () => ({ text, revision }));

export const undo = () =>
  change("PUT", (taken) => ({ text: taken.undo.at(-1) ?? study.state.text }), (taken, text) => ({ undo: taken.undo.slice(0, -1), redo: [...taken.redo, text] }));

export const redo = () =>
  change("PUT", (taken) => ({ text: taken.redo.at(-1) ?? study.state.text }), (taken, text) => ({ redo: taken.redo.slice(0, -1), undo: [...taken.undo, text] }));

export const setting = (keys, value) => (value === undefined ? { keys, remove: true } : { keys, value });

export const appending = (keys, value) => ({ keys: [...keys, valueAt(keys)?.length ?? 0], value });

// The edits that add these settings to those that are there. Lists of columns to leave out or add up grow.
export function merging(keys, value) {
  const own = valueAt(keys);
  if (keys.at(-1) === "ignore_columns" && Array.isArray(own) && !Array.isArray(value)) return merging(keys, Object.values(value).flat());
  if (value?.constructor === Object) return Object.entries(value).flatMap(([key, inner]) => merging([...keys, key], inner));
  const grows = Array.isArray(own) && keys.some((key) => key === "ignore_columns" || key === "add_up");
  return [{ keys, value: grows ? [...new Set([...own, ...value])] : value }];
}

export const startRun = () => inTurn(async () => {
  const run = await ask("POST", route`studies/${study.name}/runs`);
  await load();
  return run;
});
