// What is left of the chosen design with one part out, or two.

const NAMES_UNFOLDED = 3; // of a long list

function cutOffNames({ cut, names }) {
  if (cut <= 2 * NAMES_UNFOLDED) return names.join(", ") || NONE;
  const summary = `${names.slice(0, NAMES_UNFOLDED).join(", ")} and ${amount(cut - NAMES_UNFOLDED)} more`;
  const rest = cut > names.length ? `, and ${amount(cut - names.length)} that analysis.json lists` : "";
  return html("details", {}, html("summary", {}, summary), names.slice(NAMES_UNFOLDED).join(", ") + rest);
}

const hasExtraCosts = (outages) => outages.some(({ extra }) => extra != null);

function outageTable(name, outages, firstRows) {
  const columns = [
    textColumn("Out", ({ out }) => out.join(), ({ out }) => out.map((part) => html("div", {}, part))),
    numberColumn("Service left", ({ service }) => service, percent),
    { title: "Service as a bar", kind: "decoration", show: ({ service }) => bar([service]) },
    hasExtraCosts(outages) && numberColumn("Extra cost", ({ extra }) => extra),
    outages.some(({ cut }) => cut) && textColumn("Cut off entirely", ({ cut }) => cut, cutOffNames),
  ];
  return table(name, columns, outages, firstRows);
}

function singleOutages({ design }) {
  if (!design?.own.singles?.outages.length) return null;
  const { outages, lanesLeftOut } = design.own.singles;
  const sentences = [
    `The share of demand that ${design.called} can meet with one part out${design.own.stock ? ", once stock is used up" : ""}.`,
    hasExtraCosts(outages) && "Where a site's loss leaves all of it, the extra cost is how much dearer the cheapest flows are without that site.",
    outages.some(({ cut }) => cut) && "Only customers that nothing reaches are named: who else goes short is a choice.",
    lanesLeftOut && `The ${counted(lanesLeftOut, "lane")} that matter least are only in criticality.csv.`,
  ];
  return { note: sentences.filter(Boolean).join(" "), content: outageTable("singles", outages, 8) };
}

function pairOutages({ design }) {
  if (!design?.own.pairs.length) return null;
  return { note: "The same with two parts out at once.", content: outageTable("pairs", design.own.pairs, 5) };
}
