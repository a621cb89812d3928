// The panels on the chosen design.

function solverStatus(design) {
  if (design.status === "optimal" && !(design.gap > 1.0001e-4)) return "proven optimal";
  return design.gap == null ? "best found" : `solver gap ${percent(design.gap)}`;
}

const totalInterval = ({ totalInterval: ends }, format) => (ends && ends[1] > ends[0] ? `${format(ends[0])} to ${format(ends[1])}` : null);

function chosenDesign({ design, disruption }) {
  if (!design) return null;
  const test = design.tests[disruption.index];
  const figure = (name, value, detail) => html("div", {}, html("dt", {}, name), html("dd", {}, html("b", {}, value), html("small", {}, detail)));
  const measured = test && [
    figure("Resilience", level(test.resilience), hasInterval(test) ? interval(test) : counted(test.runs, "run")),
    test.runs > 1 && figure("Risk", level(test.risk), "standard deviation"),
    test.runs > 1 && figure("Worst 5% of runs", level(test.worst_5_percent), "mean resilience"),
    figure("Lowest service", percent(test.lowest_service), test.runs > 1 && `mean; at worst ${percent(test.worst_service)}`),
    figure(`Time to recover, ${choice.network.timeUnit}`, ...recoveryTime(test)),
    figure(choice.network.unmet, brief(test.unmet_demand), "mean for one event"),
  ];
  const figures = html(
    "dl",
    { class: "figures" },
    figure("Cost", brief(design.cost), design.premium > 1e-9 && `${percent(design.premium)} above cheapest`),
    design.emissions != null && figure("Emissions", brief(design.emissions), "in normal times"),
    measured,
    design.expected_total_cost != null && figure("Expected total cost", brief(design.expected_total_cost), totalInterval(design, brief) ?? "with all shortages"),
  );
  const run = test?.runs > 1 ? `The worst of its ${amount(test.runs)} runs is run ${test.worst_run}. To see it again` : "To see the run";
  return {
    title: design.title,
    note: `${design.id} · ${solverStatus(design)} · ${test ? disruption.when : "not stress-tested"}`,
    content: [
      figures,
      test?.run_weight > 0 && test.run_weight < 1 && html("p", {}, `Something fails with a chance of ${percent(test.run_weight)}. The runs are those cases, and the figures are weighted by that chance.`),
      test?.comparison && html("p", {}, test.comparison),
      test?.onToday && html("p", {}, test.onToday),
      test?.replay && html("p", {}, `${run}, in this report's folder:`, html("code", {}, test.replay)),
    ],
  };
}

// A run that is not back by the horizon counts as the horizon, so the mean is then a lower bound.
function recoveryTime(test) {
  const time = `${test.recovered_share < 1 ? "≥ " : ""}${decimals(test.time_to_recover, 0, 2)}`;
  return [time, test.runs > 1 && `${percent(test.recovered_share)} back within the horizon`];
}

function steps({ network, design, pair }) {
  if (!design?.steps.length) return null;
  let { cost } = pair[0];
  const rows = design.steps.map(([text, addedCost, gain, saved], index) => {
    cost += addedCost;
    return { number: index + 1, text, addedCost, gain, saved, cost };
  });
  const best = greatest(rows.map(({ gain }) => gain));
  const columns = [
    numberColumn("Step", (row) => row.number),
    textColumn("Change", (row) => row.text),
    numberColumn("For this much", (row) => row.addedCost, signed(amount)),
    numberColumn("Resilience gained", (row) => row.gain, signed(level)),
    { title: "Gain as a bar", kind: "decoration", show: (row) => bar([Math.max(0, row.gain) / best]) },
    ...(rows[0].saved == null ? [] : [numberColumn("Expected shortage cost saved", (row) => row.saved)]),
    numberColumn("Cost so far", (row) => row.cost),
  ];
  return {
    note: `From ${pair[0].called} to ${design.called}, in order. Gains are ${network.whenMain}, measured on runs that the search did not use.`,
    content: table("steps", columns, rows, 15),
  };
}

const testColumns = (testOf, withGain) => [
  numberColumn("Resilience", (row) => testOf(row)?.resilience, level),
  { ...numberColumn("95% interval", (row) => testOf(row)?.resilience_low), show: (row) => interval(testOf(row)) },
  numberColumn("Risk", (row) => testOf(row)?.risk, level),
  numberColumn("Worst 5%", (row) => testOf(row)?.worst_5_percent, level),
  withGain && { ...numberColumn("Gain on parent", (row) => testOf(row)?.gain), show: (row) => gainShown(testOf(row)) },
];

const gainShown = (test) => ({ unclear: "not clear", same: "none" })[test?.evidence] ?? signed(level)(test?.gain);

function underEachDisruption({ design }) {
  const rows = (design?.tests ?? []).map((test, index) => test && { ...test, name: report.disruptions[index].name }).filter(Boolean);
  if (rows.length < 2) return null;
  const columns = [
    textColumn("Disruption", (row) => row.name),
    numberColumn("Runs", (row) => row.runs),
    ...testColumns((row) => row, design.parent != null),
    numberColumn("Lowest service", (row) => row.lowest_service, percent),
    { ...numberColumn("Time to recover", (row) => row.time_to_recover), show: (row) => recoveryTime(row)[0] },
    numberColumn(choice.network.unmet, (row) => row.unmet_demand),
    numberColumn("Worst run", (row) => row.worst_run, String),
  ];
  return {
    title: `${design.title}: every disruption`,
    note: "Lowest service, time to recover and unmet demand are means over the runs.",
    content: table("tests", columns, rows, 20),
  };
}
