// The frame round the screens: which one is shown, the bar above it, and keeping both up to date.

import { here, link } from "./address.js";
import { loadForms } from "./forms.js";
import { dataScreen } from "./screens/data.js";
import { networkScreen } from "./screens/network.js";
import { questionsScreen } from "./screens/questions.js";
import { resultsScreen } from "./screens/results.js";
import { runButton, runsScreen } from "./screens/runs.js";
import { studiesScreen } from "./screens/studies.js";
import { open, redo, refresh, steps, study, undo } from "./study.js";
import { attempt, badge, busy, button, empty, note } from "./widgets.js";

const SCREENS = { data: dataScreen, network: networkScreen, questions: questionsScreen, runs: runsScreen, results: resultsScreen };
const NEEDS_READING = ["data", "network", "questions"];
const POLL = { running: 400, idle: 2000 }; // milliseconds

const shown = { hash: null, signature: null, turn: 0, trouble: null };
let released = Promise.resolve();

const titleOf = (screen) => screen[0].toUpperCase() + screen.slice(1);
const isRunning = () => study.runs.some(({ state }) => state === "running");

function bar({ name, screen }) {
  const home = html("a", { class: "home", href: "#/", "data-key": "home" }, html("img", { src: "page/icon.svg", alt: "" }), name ? "Studies" : "Hubweave");
  const trouble = shown.trouble && html("p", { class: "offline", role: "alert" }, shown.trouble);
  if (!name || !study.state) return [home, trouble];
  const marks = { data: study.reading?.problem_count > 0 && badge(amount(study.reading.problem_count), "failed"), runs: isRunning() && badge("running") };
  const tab = (key) => html("a", { href: link(key), "aria-current": key === screen ? "page" : null, "data-key": `screen ${key}` }, titleOf(key), marks[key]);
  const step = (label, action, texts) => button(label, action, { disabled: texts.length ? null : "" });
  return [home, html("h1", {}, name), html("nav", { "aria-label": "Screens" }, Object.keys(SCREENS).map(tab)),
    html("div", { class: "row" }, step("Undo", undo, steps().undo), step("Redo", redo, steps().redo), runButton()), trouble];
}

async function content({ name, screen, choice }) {
  if (!name) return studiesScreen();
  if (!Object.hasOwn(SCREENS, screen)) throw new Error(`There is no screen called ${screen}.`);
  if (!study.state && shown.trouble) throw new Error(shown.trouble);
  const needsReading = NEEDS_READING.includes(screen);
  if (!study.state || (needsReading && !study.reading)) return html("div", { class: "empty" }, html("h2", {}, "Reading the study…"), html("progress", { "aria-label": "Reading" }));
  if (needsReading) await loadForms();
  const several = needsReading && study.reading.networks > 1 && note(`This study has ${study.reading.networks} networks. Data and Network show the first; a run takes them all.`);
  return [several, await SCREENS[screen](choice)];
}

// Replaces the content, and keeps the focus, what is being typed, and how far the table is scrolled.
function replace(place, children, isSameAddress) {
  const [active, sheet] = [document.activeElement, place.querySelector(".sheet")];
  const key = place.contains(active) && active.dataset.key;
  const [typed, caret] = [active.value !== active.defaultValue && active.defaultValue !== undefined && active.value, [active.selectionStart, active.selectionEnd]];
  const scrolled = isSameAddress && sheet && [sheet.scrollLeft, sheet.scrollTop];
  if (key && typed !== false) active.value = active.defaultValue; // or its removal would count as a change
  place.replaceChildren(...fill(html("div"), {}, [children].flat(Infinity)).childNodes);
  if (scrolled) place.querySelector(".sheet")?.scrollTo(...scrolled);
  const again = key && place.querySelector(`[data-key="${CSS.escape(key)}"]`);
  if (!again) return;
  again.focus({ preventScroll: true });
  if (typed !== false && typed !== again.value) {
    again.select();
    document.execCommand(typed ? "insertText" : "delete", false, typed); // unlike setting `value`, this counts as a change
  }
  if (caret[0] != null) again.setSelectionRange(...caret);
}

async function draw() {
  const [where, hash, turn] = [here(), location.hash, ++shown.turn];
  if ((where.name || null) !== study.name) return;
  const only = study.state && where.name && SCREENS[where.screen]?.showsOnly?.();
  const signature = only ? JSON.stringify([hash, only]) : null;
  const isKept = signature && signature === shown.signature;
  const children = isKept || (await content(where).catch((error) => empty("This cannot be shown", error.message, html("a", { class: "button", href: "#/" }, "Go to Studies"))));
  await released;
  if (turn !== shown.turn) return;
  document.title = [where.name && titleOf(where.screen), where.name, "Hubweave"].filter(Boolean).join(" · ");
  replace(byId("bar"), bar(where));
  if (!isKept) replace(byId("screen"), children, hash === shown.hash);
  const sought = document.querySelector("[data-sought]");
  if (sought && hash !== shown.sought) sought.focus();
  if (hash.split("?")[0] !== shown.hash?.split("?")[0]) scrollTo(0, 0);
  Object.assign(shown, { hash, signature, sought: sought && hash });
}

async function keepingTrouble(work) {
  const before = shown.trouble;
  shown.trouble = await work().then(() => null, (error) => error.message);
  if (shown.trouble !== before) await draw();
}

const navigate = () => busy(async () => {
  const name = here().name || null;
  if (name !== study.name) await keepingTrouble(() => open(name));
  await draw();
});

async function poll() {
  if (!document.hidden) await keepingTrouble(refresh);
  setTimeout(poll, isRunning() ? POLL.running : POLL.idle);
}

// Nothing is replaced between a press and its release, which would swallow the click.
addEventListener("pointerdown", ({ target }) => {
  if (target.closest("select")) return;
  released = new Promise((resolve) => {
    for (const end of ["pointerup", "pointercancel", "contextmenu"]) addEventListener(end, () => setTimeout(resolve), { once: true });
  });
});
addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "z" || !study.state || event.target.closest("input, textarea, dialog")) return;
  event.preventDefault();
  attempt(event.shiftKey ? redo : undo);
});
for (const event of ["dragover", "drop"]) addEventListener(event, (happened) => happened.dataTransfer.types.includes("Files") && happened.preventDefault());
addEventListener("hashchange", navigate);
addEventListener("redraw", () => busy(draw));
history.replaceState(null, "", location.pathname + location.hash); // the token has been traded for a cookie
navigate().then(poll);
