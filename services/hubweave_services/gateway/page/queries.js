// Filter, sum, unpivot and scale. Each writes a query, which the user sees and may edit before it is saved.

import { NETWORK, edit, merging, setting, valueAt } from "./study.js";
import { button, dialog, input, labelled, note, numberInput, select } from "./widgets.js";

const quoted = (name) => `"${name.replaceAll('"', '""')}"`;
const literal = (text) => (/^-?(0|[1-9]\d*)(\.\d+)?$/.test(text) ? text : `'${text.replaceAll("'", "''")}'`);
const sqlField = (name, sql) => labelled("Query", html("textarea", { name, rows: 5, required: "", spellcheck: "false" }, sql));

// For each: its fields for the given columns, and its SQL for their values.
const RECIPES = {
  Filter: {
    fields: (columns) => [
      labelled("Keep rows where", select(columns, null, { name: "column" })),
      labelled("Test", select([["=", "is"], ["IS DISTINCT FROM", "is not"], [">=", "is at least"], ["<=", "is at most"]], null, { name: "test" })),
      labelled("Value", input("value")),
    ],
    sql: (source, { column, test, value }) => `SELECT * FROM ${source} WHERE ${quoted(column)} ${test} ${literal(value)}`,
  },
  Sum: {
    fields: (columns) => [
      labelled("Add up", select(columns, columns.at(-1), { name: "column" })),
      labelled("For each", select(columns, columns[0], { name: "keys", multiple: "", size: Math.min(6, columns.length) }), "Columns that are not chosen are dropped"),
    ],
    sql: (source, { column }, data) =>
      `SELECT ${[...data.getAll("keys").map(quoted), `sum(${quoted(column)}) AS ${quoted(column)}`].join(", ")} FROM ${source} GROUP BY ALL`,
  },
  Unpivot: {
    name: "lanes",
    fields: (columns) => [
      labelled("Rows are named by", select(columns, null, { name: "column" })),
      labelled("The rows are", select([["from", "origins (from)"], ["to", "destinations (to)"], "id"], null, { name: "rows" })),
      labelled("The other headers are", select([["to", "destinations (to)"], ["from", "origins (from)"], "product"], null, { name: "headers" })),
      labelled("The cells are", input("cells", "unit_cost"), "Such as unit_cost, distance or demand"),
    ],
    sql: (source, { column, rows, headers, cells }) =>
      `UNPIVOT (SELECT ${quoted(column)} AS ${quoted(rows)}, * EXCLUDE (${quoted(column)}) FROM ${source}) ON COLUMNS(* EXCLUDE (${quoted(rows)})) INTO NAME ${quoted(headers)} VALUE ${quoted(cells)}`,
  },
  Scale: {
    fields: (columns) => [labelled("Multiply", select(columns, columns.at(-1), { name: "column" })), labelled("By", numberInput("factor", 1, { required: "" }))],
    sql: (source, { column, factor }) => `SELECT * REPLACE (${quoted(column)} * ${Number(factor)} AS ${quoted(column)}) FROM ${source}`,
  },
};

const stated = (name) => valueAt([...NETWORK, "queries", name]);

function reshape(verb, table) {
  const recipe = RECIPES[verb];
  const isResult = stated(table.name) && table.place.includes(", query '");
  const fields = html("div", { class: "fields" }, recipe.fields(table.columns.map(({ label }) => label)));
  const result = labelled("Name of the result", input("name", recipe.name ?? table.name, { required: "" }), "It is read as a table of that name, in place of this one");
  const form = dialog(`${verb} ${table.name}`, [fields, result, sqlField("sql", "")], "Save query", ({ name, sql }) => {
    if (stated(name) && !(isResult && name === table.name)) throw new Error(`There is a query called ${name} already. Reshape its result, or choose another name.`);
    return edit(() => [setting([...NETWORK, "queries", name], sql)]);
  });
  const write = () => {
    const data = new FormData(form);
    const source = isResult && data.get("name") === table.name ? `(${stated(table.name)})` : quoted(table.name);
    form.elements.sql.value = recipe.sql(source, Object.fromEntries(data), data);
  };
  for (const part of [fields, result]) part.addEventListener("input", write);
  write();
}

export const reshapeButtons = (table) => Object.keys(RECIPES).map((verb) => button(`${verb}…`, () => reshape(verb, table)));

// `others` are settings that go with the queries.
export function editQuery(queries, others = {}) {
  const content = Object.entries(queries).map(([name, sql]) => [html("h3", {}, name), sqlField(name, sql)]);
  const hint = note("One SELECT in DuckDB's SQL. Fill in any word in capitals that stands for a name or a number.");
  dialog("Edit the query", [hint, content], "Save query", (edited) => edit(() => merging(NETWORK, { ...others, queries: edited })));
}
