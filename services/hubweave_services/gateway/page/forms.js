// Forms made from the library's JSON Schema. A form is bound to the campaign file, or to a draft in memory.

import { get, route } from "./api.js";
import { edit, setting, study, valueAt } from "./study.js";
import { fold, labelled, on, prose, quiet, select } from "./widgets.js";
import { inWords, spaced, wordsFor } from "./words.js";

export const forms = {};

export const loadForms = async () => forms.properties ?? Object.assign(forms, await get(route`forms`));

// The kinds of value that a schema allows, apart from null.
function kindsOf(schema = {}) {
  if (schema.$ref) return kindsOf(forms.$defs[schema.$ref.split("/").at(-1)]);
  return schema.anyOf?.flatMap(kindsOf) ?? (schema.type === "null" ? [] : [schema]);
}

// A distribution is typed as a number, or written out.
const groupIn = (schema) => kindsOf(schema).find(({ properties }) => properties && !properties.constant);

export const schemaOf = (...keys) => keys.reduce((schema, key) => (key === "items" ? kindsOf(schema)[0].items : groupIn(schema).properties[key]), forms);

export const keysOf = (schema) => Object.keys(groupIn(schema).properties);

const spelt = (keys) => keys.map((key) => (typeof key === "number" ? `[${key}]` : `.${key}`)).join("").slice(1);

export const inCampaign = {
  get: (keys) => valueAt(keys),
  set: (keys, value) => edit(() => [setting(keys, value)]),
  problems: (keys) => study.reading?.problems.filter(({ place }) => place.endsWith(` ${spelt(keys)}`)) ?? [],
};

// For a form whose values are used all at once. Its first key only says which words to use.
export const draft = (values, changed = () => {}) => ({
  values,
  get: (keys) => valueAt(keys.slice(1), values),
  set(keys, value) {
    const holder = keys.slice(1, -1).reduce((outer, key) => (outer[key] ??= {}), values);
    if (value === undefined) delete holder[keys.at(-1)];
    else holder[keys.at(-1)] = value;
    return changed(keys[1], values[keys[1]]);
  },
  problems: () => [],
  isFlat: true,
});

export const problemsAt = (keys, store = inCampaign) =>
  store.problems(keys).map(({ place, text }) => html("p", { class: "problem" }, prose(text.slice(place.length + 2))));

// The fields that are named come first, and with `more` all others follow under that heading.
export function form(schema, keys, { first = keysOf(schema), more, without = [], store = inCampaign } = {}) {
  const { properties } = groupIn(schema);
  const fields = (names) => html("div", { class: "fields" }, names.map((name) => field(properties[name], [...keys, name], store)));
  const others = Object.keys(properties).filter((name) => !first.includes(name) && !without.includes(name));
  return html("div", {}, fields(first), problemsAt(keys, store), more && others.length > 0 && fold(spelt([...keys, more]), more, () => fields(others)));
}

function field(schema, keys, store) {
  const [label, hint] = wordsFor(keys);
  const kinds = kindsOf(schema);
  const items = kinds.length === 1 && kinds[0].items;
  if (!store.isFlat && (groupIn(schema) || (items && groupIn(items))) && store.get(keys) !== false) {
    const content = () => (items ? list(items, keys) : [form(schema, keys), store.get(keys) != null && quiet(`Remove ${label.toLowerCase()}`, () => store.set(keys))]);
    return html("div", { class: "group" }, fold(spelt(keys), label, content, store.get(keys) != null && keys.length > 2));
  }
  const element = labelled(label, control(schema, kinds, keys, store), hint);
  return fill(element, {}, [problemsAt(keys, store)]);
}

export function list(schema, keys, noun = "one") {
  const items = [valueAt(keys) ?? []].flat();
  const entry = (_, index) => html("div", { class: "entry" }, form(schema, [...keys, index]), quiet("Remove", () => inCampaign.set([...keys, index])));
  return html("div", {}, items.map(entry), quiet(`Add ${noun}`, () => inCampaign.set([...keys, items.length], {})));
}

function control(schema, kinds, keys, store) {
  const [value, usual] = [store.get(keys), schema.default];
  const attributes = { "data-key": spelt(keys), "aria-invalid": store.problems(keys).length > 0 };
  const choices = kinds.flatMap((kind) => kind.enum ?? (kind.type === "boolean" ? [true, false] : [kind.const]));
  if (!choices.includes(undefined) && (value == null || choices.includes(value))) {
    const shown = (choice) => ({ true: "yes", false: "no" })[choice] ?? spaced(choice);
    const options = [["", usual == null ? "" : `${shown(usual)} (default)`], ...choices.map((choice, index) => [index, shown(choice)])];
    return on(select(options, choices.indexOf(value), attributes), "change", ({ target }) => store.set(keys, choices[target.value]));
  }
  const placeholder = usual == null ? null : inWords(usual);
  const element = html("input", { ...attributes, value: written(value), placeholder, autocomplete: "off" });
  return on(element, "change", () => store.set(keys, parsed(element.value.trim(), kinds)));
}

const isPlain = (value) => typeof value !== "object";

function written(value) {
  if (value == null) return "";
  return [value].flat().every(isPlain) ? [value].flat().join(", ") : JSON.stringify(value);
}

// Text that is none of the kinds is kept as it is, and the library then says what is wrong with it.
function parsed(text, kinds) {
  if (text === "") return undefined;
  if (kinds.some(({ enum: words, const: word }) => words?.includes(text) || word === text)) return text;
  if (/^[[{]/.test(text) && kinds.some(({ type }) => type === "object" || type === "array")) {
    try {
      return JSON.parse(text);
    } catch {
      return text;
    }
  }
  const [many, isText] = [kinds.find(({ items }) => items), kinds.some((kind) => kind.type === "string" && !kind.enum && !kind.const)];
  if (many && (text.includes(",") || !isText)) return text.split(",").map((piece) => parsed(piece.trim(), kindsOf(many.items))).filter((one) => one !== undefined);
  return !isText && Number.isFinite(Number(text)) && Math.abs(Number(text)) <= Number.MAX_SAFE_INTEGER ? Number(text) : text;
}
