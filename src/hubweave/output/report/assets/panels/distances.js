// How much of demand arrives within each distance.

function demandByDistance({ network, design, pair }, width) {
  const own = design?.own.distances;
  if (!own?.longest) return null;
  const { unit, levels } = network.own.distances;
  const differs = (one) => one.own.distances && String(one.own.distances.curve) !== String(own.curve);
  const other = [...pair, network.designs.find(({ id }) => id === network.cheapest)].find(differs);
  const longest = greatest([own.longest, other?.own.distances.longest ?? 0, ...levels.map(([within]) => within)]);
  const length = (distance) => `${amount(distance)}${unit ? ` ${unit}` : ""}`;
  const summary = `Half arrives within ${length(own.within[0])}, 90% within ${length(own.within[1])} and all within ${length(own.longest)}; the mean is ${length(own.mean)}.`;
  const frame = plot({
    width,
    height: Math.min(280, 0.75 * width),
    x: axisFor([0, longest], { ticks: width / 80 }),
    y: shareAxis(),
    xTitle: `Length of the last lane${unit ? `, in ${unit}` : ""}`,
    yTitle: "Demand",
    label: summary,
  });
  const line = (one, style) => {
    const { curve } = one.own.distances;
    const stairs = curve.flatMap(([x, share], index) => [[x, curve[index - 1]?.[1] ?? 0], [x, share]]);
    return svg("polyline", { class: `line ${one.variant} ${style}`, points: frame.trace([[0, 0], ...stairs, [longest, 1]]) });
  };
  const requirement = (attributes) => svg("circle", { class: "required", r: 4.5, ...attributes });
  frame.add(other && line(other, "dashed"), line(design, "solid"));
  for (const [within, share] of levels) {
    const tip = svg("title", {}, `At least ${percent(share)} within ${length(within)}`);
    frame.add(fill(requirement({ cx: frame.toX(within), cy: frame.toY(share) }), {}, [tip]));
  }
  const keys = legend(
    [legendLine(`line ${design.variant}`), design.title],
    other && [legendLine(`line dashed ${other.variant}`), other.title],
    levels.length > 0 && [requirement({}), "Required at least"],
  );
  return { note: `The share of demand whose last lane is no longer than each distance, in normal times. ${summary}`, summary, content: [frame.element, keys] };
}
