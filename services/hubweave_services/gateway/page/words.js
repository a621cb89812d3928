// A planner's words for the settings. A setting that is not listed goes by its own name.

import { study } from "./study.js";

const WORDS = {
  unit_cost_per_distance: ["Cost per unit and distance", "Such as euros for each pallet and km"],
  fixed_cost_per_distance: ["Cost per lane and distance", "Paid once for each lane in use"],
  emissions_per_distance: ["Emissions per unit and distance"],
  max_distance: ["Longest lane"],
  circuity: ["Road factor", "Road over straight distance, such as 1.2"],
  lane_rule: ["Transport rates"],
  bands: ["Rates by band of distance"],
  span: ["Days that the figures cover", "For a year: 365, or 52 to count in weeks"],
  quantity_unit: ["Unit of quantity", "Such as pallets"],
  currency: ["Currency", "Such as EUR"],
  within: ["Within distance"],
  share: ["Share of demand", "From 0 to 1"],
  "design.hubs": ["Numbers of hubs", "optimal, or numbers to compare, such as 3, 4"],
  max_changes: ["Most changes from today", "Such as 1, 3"],
  time_limit: ["Seconds for each design"],
  target: ["What fails", "hubs, suppliers, lanes or customers"],
  "disruptions.count": ["How many at a time"],
  "greenfield.count": ["Numbers of sites", "Such as 2, 3, 4"],
  "greenfield.within": ["Or the fewest within distance"],
  "greenfield.at": ["Where sites may go"],
  loss: ["Share of capacity lost", "From 0 to 1"],
  recovery_time: ["Days to recover"],
  recovery: ["Way of recovery", "step: all at once, at the end"],
  rate: ["Times it strikes", "In the days that the figures cover"],
  max_recovery_time: ["Days to follow a disruption"],
  shortage_cost: ["Cost of a unit not delivered"],
  runs: ["Runs of each disruption"],
  against: ["Against", "Names of disruptions, with commas"],
  objective: ["Aim"],
  budget: ["Budget", "As a share above the cheapest cost"],
  levers: ["What it may buy"],
  current: ["In use today"],
  id: ["ID"],
  lat: ["Latitude"],
  lon: ["Longitude"],
};

export const spaced = (key) => String(key).replaceAll("_", " ");

// Times are in days, unless the network has another unit.
export function inTimeUnit(text) {
  const plural = (study.reading?.time_unit ?? "day").replace(/s?$/, "s");
  return text.replace("Days", () => plural[0].toUpperCase() + plural.slice(1)).replace("days", () => plural);
}

// A label, and perhaps a hint.
export function wordsFor(keys) {
  const names = keys.filter((key) => typeof key === "string");
  const own = spaced(names.at(-1));
  return (WORDS[names.slice(-2).join(".")] ?? WORDS[names.at(-1)] ?? [own[0].toUpperCase() + own.slice(1)]).map(inTimeUnit);
}

export function inWords(value) {
  if (Array.isArray(value)) return value.map(inWords).join(", ");
  if (value?.constructor !== Object) return String(value);
  return Object.entries(value).map(([key, inner]) => `${spaced(key)}${typeof inner === "object" ? ":" : ""} ${inWords(inner)}`).join(", ");
}
