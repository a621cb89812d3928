// The cases side by side, and the sites that each opens.

const MOST_CASES_ACROSS = 8; // past this, their names are turned and sizes are shown by the marks alone

function casesSideBySide({ network, disruption }) {
  const data = network.own.cases;
  if (!data) return null;
  const [rows, dearest] = [data.cases, greatest(data.cases.map(({ cost }) => cost ?? 0))];
  const resilience = (row) => row.resilience[disruption.index];
  const regret = (name, index) => ({
    ...numberColumn(`Regret of ${name}`, (row) => (row.regrets[index] ? (row.regrets[index][0] ?? Number.MAX_VALUE) : null)),
    show: ({ cost, regrets: { [index]: found } }) => {
      if (!found || cost == null) return NONE;
      const [value, remark] = found;
      if (value == null) return html("span", { class: "unserved", title: remark }, "cannot serve");
      return html("span", { title: remark }, amount(value > 1e-9 * cost ? value : 0), remark ? "*" : "");
    },
  });
  const columns = [
    textColumn("Case", (row) => row.name),
    numberColumn("Cheapest", (row) => row.cost),
    { title: "Cost as a bar", kind: "decoration", show: (row) => row.cost != null && bar([row.cost / dearest]) },
    numberColumn("Against the base", (row, base = rows[0].cost) => (row.cost != null && base ? row.cost / base - 1 : null), signed(percent)),
    rows.some(({ gap }) => gap) && numberColumn("Solver gap", (row) => row.gap, percent),
    rows.some((row) => resilience(row) != null) && numberColumn("Resilience", resilience, level),
    ...data.priced.map(regret),
    textColumn("Sites, against the base's", (row) => row.sites),
  ];
  const starred = rows.some(({ regrets }) => regrets.some((found) => found?.[0] != null && found[1]));
  const sentences = [
    `Each case's cheapest design${disruption.when ? `, and its resilience ${disruption.when}` : ""}.`,
    "A regret is how much more those sites cost in that case, with lanes and flows chosen anew.",
    starred && "* The case takes away one of those sites, or forces one open.",
  ];
  return { note: sentences.filter(Boolean).join(" "), content: table("cases", columns, rows, 15) };
}

function sitesAgainstCases({ network }) {
  const data = network.own["case-sites"];
  if (!data) return null;
  const [wide, solved] = [data.cases.length > MOST_CASES_ACROSS, data.cases.filter(([, has]) => has).length];
  const cell = (site, name, opened, style) => {
    const [size, rank] = opened ?? [];
    const state = opened ? `open${size ? ` at size ${size}` : ""}` : style === "none" ? "no design" : "closed";
    const mark = opened && html("i");
    if (mark) mark.style.scale = 0.35 + 0.65 * rank;
    const text = html("span", { class: wide || !size ? "unseen" : null }, wide || !size ? state : size);
    return html("td", { class: style, title: `${site.label} in ${name}: ${state}` }, mark, text);
  };
  const heading = (name, style) => html("th", { scope: "col", class: style, title: name }, html("span", {}, shortened(name, 24)));
  const head = html(
    "tr",
    {},
    html("th", { scope: "col", class: "site" }, "Site"),
    html("th", { scope: "col", class: "number" }, "Cases"),
    data.hasToday && heading("Today", "case today"),
    data.cases.map(([name]) => heading(name, "case")),
  );
  const row = (site) =>
    html(
      "tr",
      {},
      html("th", { scope: "row", class: "site", title: site.label }, shortened(site.label, 32)),
      html("td", { class: "number" }, site.count === solved ? "all" : amount(site.count)),
      data.hasToday && cell(site, "today's network", site.today, "today"),
      data.cases.map(([name, has], index) => cell(site, name, site.cells[index], has ? (site.count === solved ? "always" : "depends") : "none")),
    );
  const grid = html("table", { class: `case-grid ${wide ? "wide" : ""}` }, html("thead", {}, head), html("tbody", {}, data.sites.map(row)));
  const keys = [["today", "Open today"], ["always", "Open in every case"], ["depends", "Depends on the case"], ["none", "No design"]];
  const sized = data.sites.some(({ cells }) => cells.some((opened) => opened?.[0]));
  return {
    note: `The sites that each case's cheapest design opens.${sized ? " A larger mark is a larger size." : ""}`,
    content: [
      html("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": "Sites against cases" }, grid),
      legend(...keys.map(([style, text]) => grid.querySelector(style === "none" ? "td.none" : `td.${style} i`) && [legendBox(`case-key ${style}`), text])),
    ],
  };
}
