// Where today's network is known, the maps show it beside the chosen design, and a parent gets a panel of its own.

const todayOf = (network) => network.designs.find(({ variant, solved, shortfall }) => variant === "current" && (solved || shortfall));

function mainMaps(choice, width) {
  const { network, design } = choice;
  const today = design && todayOf(network);
  if (!today) return maps(choice, width);
  const ids = [design.id, network.featured, network.cheapest];
  const proposal = ids.map((id) => network.designs.find((one) => one.id === id)).find((one) => one && one !== today);
  return maps({ network, pair: proposal ? [today, proposal] : [today] }, width);
}

function parentMaps(choice, width) {
  const today = todayOf(choice.network);
  return today && choice.design?.parent && choice.pair[0] !== today ? maps(choice, width) : null;
}
