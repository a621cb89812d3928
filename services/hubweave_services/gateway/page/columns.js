// The edits that say what a table and its columns are taken for.

import { NETWORK, merging, setting, study, valueAt } from "./study.js";

export const UNREAD = "";

// Kinds of node that share a table each have their own mapping.
export const isShared = (table) => study.reading.tables.some((other) => other !== table && other.place === table.place);

const ownKey = (key, name) => Object.keys(valueAt([...NETWORK, key]) ?? {}).find((own) => own.toLowerCase() === name.toLowerCase()) ?? name;

export function mapping(table, column, field) {
  const name = ownKey("columns", table.name);
  const scope = [...NETWORK, "columns", isShared(table) ? table.holds : name];
  const earlier = [...new Set([name, table.holds])].flatMap((key) =>
    Object.entries(valueAt([...NETWORK, "columns", key]) ?? {})
      .filter(([own, header]) => header === column.label || own === field)
      .map(([own]) => setting([...NETWORK, "columns", key, own])));
  if (field === UNREAD) {
    const ignoring = isShared(table) ? [setting([...scope, column.field], null)] : merging(NETWORK, { ignore_columns: { [ownKey("ignore_columns", table.name)]: [column.label] } });
    return [...earlier, ...ignoring];
  }
  const lists = [[...NETWORK, "ignore_columns"], [...NETWORK, "ignore_columns", ownKey("ignore_columns", table.name)]];
  const heeding = lists.filter((keys) => Array.isArray(valueAt(keys))).map((keys) => setting(keys, valueAt(keys).filter((label) => label !== column.label)));
  return [...earlier, ...heeding, setting([...scope, field], column.label)];
}

// A role is a kind of table, or `matrix FIELD`.
export function holding(table, role) {
  const [kind, field] = role.split(" ");
  const keys = (key) => [...NETWORK, key, ownKey(key, table.name)];
  return [setting(keys("tables"), field ? undefined : kind), setting(keys("matrices"), field), setting(keys("columns"))];
}
