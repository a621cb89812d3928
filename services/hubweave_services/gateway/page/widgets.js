// Controls that every screen uses. `html` and `fill` are the report's, and put text in as text.

let pending = 0;

// Shows that work is going on, for as long as it does.
export async function busy(work) {
  document.body.setAttribute("aria-busy", ++pending > 0);
  try {
    return await work();
  } finally {
    document.body.setAttribute("aria-busy", --pending > 0);
  }
}

export const attempt = (work) => busy(work).catch((error) => notify(error.message, { isError: true }));

export function on(element, event, action) {
  element.addEventListener(event, (happened) => attempt(async () => action(happened)));
  return element;
}

export const button = (label, action, attributes = {}) =>
  on(html("button", { type: "button", class: "button", "data-key": label, ...attributes }, label), "click", action);

export const primary = (label, action, attributes = {}) => button(label, action, { class: "button primary", ...attributes });

export const quiet = (label, action, attributes = {}) => button(label, action, { class: "quiet", ...attributes });

// Options are values, or pairs of a value and its label.
export function select(options, chosen, attributes = {}) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  return html("select", attributes, pairs.map(([value, label]) => html("option", { value, selected: value === chosen ? "" : null }, label)));
}

export const labelled = (label, control, hint) =>
  html("div", { class: "field" }, html("label", {}, html("span", {}, label), control), hint && html("small", {}, hint));

export const input = (name, value = "", attributes = {}) => html("input", { name, value, autocomplete: "off", ...attributes });

export const numberInput = (name, value, attributes = {}) => input(name, value, { type: "number", step: "any", min: 0, ...attributes });

export const card = (title, ...children) => html("section", { class: "card", "aria-label": title }, html("h2", {}, title), children);

export const row = (...children) => html("div", { class: "row" }, children);

export const note = (...children) => html("p", { class: "note" }, children);

export const empty = (title, text, ...actions) => html("div", { class: "empty" }, html("h2", {}, title), html("p", {}, text), row(actions));

export const badge = (text, kind = text) => html("span", { class: `badge ${kind}` }, text);

// Text in which backticks mark code.
export const prose = (text) => text.split("`").map((piece, index) => (index % 2 ? html("code", {}, piece) : piece));

export const moment = (time) => new Date(time).toLocaleString("en-GB", { day: "numeric", month: "short", hour: "2-digit", minute: "2-digit", second: "2-digit" });

export function plainTable(headers, rows) {
  const head = html("thead", {}, html("tr", {}, headers.map((header) => html("th", { scope: "col" }, header))));
  return html("div", { class: "scroll" }, html("table", {}, head, html("tbody", {}, rows.map((cells) => html("tr", {}, cells.map((cell) => html("td", {}, cell)))))));
}

const unfolded = new Map();

// It stays open or shut when the screen is drawn again. `content` is made only once it is wanted.
export function fold(key, title, content, isOpen = false) {
  const element = html("details", { open: (unfolded.get(key) ?? isOpen) ? "" : null }, html("summary", { "data-key": `fold ${key}` }, title));
  const complete = () => element.children.length > 1 || fill(element, {}, [content()]);
  element.firstChild.addEventListener("click", () => {
    unfolded.set(key, !element.open);
    complete();
  });
  if (element.open) complete();
  return element;
}

// An error stays until it is dismissed.
export function notify(text, { isError = false, action } = {}) {
  const notice = html("div", { class: `notice${isError ? " error" : ""}`, role: isError ? "alert" : null }, html("p", {}, prose(text)), action);
  notice.append(quiet("Dismiss", () => notice.remove()));
  action?.addEventListener("click", () => notice.remove());
  byId("notices").replaceChildren(notice);
  if (!isError) setTimeout(() => notice.remove(), 12_000);
}

// `submit` gets the fields by name. If it fails, the dialog stays, with the reason.
export function dialog(title, content, verb, submit) {
  const [failure, confirm] = [html("p", { class: "problem", role: "alert", hidden: "" }), html("button", { class: "button primary" }, verb)];
  const form = html("form", {}, html("h2", {}, title), content, failure, row(confirm, button("Cancel", () => element.close())));
  const element = html("dialog", { "aria-label": title }, form);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    confirm.disabled = true;
    busy(async () => submit(Object.fromEntries(new FormData(form))))
      .then(() => element.close(), (error) => Object.assign(failure, { hidden: false }).replaceChildren(...prose(error.message)))
      .finally(() => (confirm.disabled = false));
  });
  element.addEventListener("close", () => element.remove());
  document.body.append(element);
  element.showModal();
  return form;
}

// Takes files by a drop or by a file dialog.
export function dropZone(text, verb, take) {
  const picker = on(html("input", { type: "file", multiple: "", hidden: "" }), "change", () => {
    const files = [...picker.files];
    picker.value = "";
    return files.length && take(files);
  });
  const zone = html("div", { class: "drop" }, html("p", {}, text), primary(verb, () => picker.click()), picker);
  zone.addEventListener("dragover", () => zone.classList.add("over"));
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  return on(zone, "drop", (event) => {
    zone.classList.remove("over");
    return event.dataTransfer.files.length && take([...event.dataTransfer.files]);
  });
}
