"""One network's part of the results, indexed for the questions that a report asks."""

import math
from functools import cached_property

from hubweave.input.cases import case_network
from hubweave.model.cases import Regret
from hubweave.model.design import Design
from hubweave.model.disruption import Disruption
from hubweave.model.figures import Element, Outage, RankedRow, Verdict
from hubweave.model.network import LaneName, Node, Site
from hubweave.model.results import Results
from hubweave.model.schema import BASE
from hubweave.output.answer.costs import same_cost
from hubweave.output.answer.distances import Reach, reach_of
from hubweave.output.answer.evidence import evidence
from hubweave.output.answer.wording import when
from hubweave.text import counted, listing, printable

MOST_HUB_COUNTS = 4  # that the answer names


class NetworkView:
    """Any design, row or weak point may be missing, for a campaign may have failed or been cancelled."""

    def __init__(self, results: Results, name: str, case: str = BASE) -> None:
        self.campaign, self._results, self._name = results.campaign, results, name
        self.network = case_network(results.campaign, name, case)
        self.designs = {one.id: one for one in results.designs if one.case == case and one.network == name}
        self.rows = {
            (row.design, row.disruption): row
            for row in results.rows
            if row.design in self.designs and row.resilience is not None
        }
        self.curves = [curve for curve in results.curves if curve.design in self.designs]
        self.weak_points = {weak.design: weak for weak in results.weak_points if weak.design in self.designs}
        verdicts = (one for one in results.verdicts if (one.network, one.case) == (name, case))
        self.verdict = next(verdicts, Verdict(network=name, case=case))
        self._reaches: dict[str, Reach | None] = {}

    @cached_property
    def cases(self) -> dict[str, "NetworkView"]:
        """The network in each case, the base first."""
        return {
            case: self if case == self.verdict.case else NetworkView(self._results, self._name, case)
            for case in self.campaign.case_names
        }

    @cached_property
    def regrets(self) -> list[Regret]:
        return [row for row in self._results.regrets if row.network == self._name]

    @property
    def today(self) -> Design | None:
        return next((design for design in self.designs.values() if design.variant == "current"), None)

    @property
    def within_limit(self) -> Design | None:
        """The cheapest within any limit on changes; the one with the lowest limit of equals."""
        return next((design for design in self.solved if design.variant == "limited"), None)

    @cached_property
    def solved(self) -> list[Design]:
        """Cheapest first; a parent before a child of the same cost."""
        solved = (design for design in self.designs.values() if design.solved)
        return sorted(solved, key=lambda design: (round_off(design.cost or 0), design.parent is not None))

    @cached_property
    def distinct(self) -> list[Design]:
        """The solved designs, without those that only repeat their parent."""
        parents = {design.parent for design in self.solved}
        return [one for one in self.solved if one.id in parents or self.original(one) is one]

    def adds_nothing(self, linked: Design) -> bool:
        """Whether a hyperconnected design costs what its parent does, and a disruption has the same lanes."""
        parent = self.design(linked.parent)
        if (
            linked.variant != "hyperconnected"
            or not linked.solved
            or not parent
            or not same_cost(linked, parent)
        ):
            return False
        rows = (self.row(linked, disruption) for disruption in self.campaign.disruptions)
        if any(evidence(row) in ("better", "worse") for row in rows if row):
            return False
        return self.campaign.reroute == "free" or not self.added_lanes(linked)

    def original(self, design: Design) -> Design:
        """Its parent, if it adds nothing to that and both were stress-tested; else itself."""
        repeats = "basic" in self.campaign.design.variants and self.adds_nothing(design)
        return self.designs[design.parent or ""] if repeats else design

    @property
    def reaching_target(self) -> Design | None:
        design = self.design(self.verdict.cheapest_reaching_target)
        return self.original(design) if design else None

    @property
    def lowest_total(self) -> Design | None:
        design = self.design(self.verdict.lowest_expected_total_cost)
        return self.original(design) if design else None

    @property
    def cheapest(self) -> Design | None:
        """What the budget and every extra cost are measured from, even where a reinforced design undercuts it."""
        return next((design for design in self.solved if design.variant in ("basic", "hyperconnected")), None)

    @property
    def other_hub_counts(self) -> list[Design]:
        """A list of hub counts asks for the best design of each, besides the cheapest."""
        if isinstance(self.campaign.design.hubs, str) or self.cheapest is None:
            return []
        named = self.cheapest.id, self.cheapest.parent
        return [one for one in self.designs.values() if one.variant == "basic" and one.id not in named]

    def design(self, design_id: str | None) -> Design | None:
        return self.designs.get(design_id or "")

    def row(self, design: Design, disruption: Disruption | None) -> RankedRow | None:
        return self.rows.get((design.id, disruption.name)) if disruption else None

    def resilience(self, design: Design, disruption: Disruption | None) -> float | None:
        row = self.row(design, disruption)
        return row.resilience if row else None

    def expected_total_cost(self, design: Design) -> float | None:
        rows = (self.row(design, disruption) for disruption in self.campaign.disruptions)
        return next((row.expected_total_cost for row in rows if row), None)

    def total_cost_interval(self, design: Design) -> tuple[float, float] | None:
        for row in filter(None, (self.row(design, disruption) for disruption in self.campaign.disruptions)):
            if row.expected_total_cost_low is not None and row.expected_total_cost_high is not None:
                return row.expected_total_cost_low, row.expected_total_cost_high
        return None

    def reach(self, design: Design) -> Reach | None:
        if design.id not in self._reaches:
            self._reaches[design.id] = reach_of(self.network, design, self.campaign.units)
        return self._reaches[design.id]

    def premium(self, design: Design) -> float | None:
        """The share by which it costs more than the cheapest design."""
        least = self.cheapest.cost if self.cheapest else None
        return design.cost / least - 1 if least and design.cost is not None else None

    def hyperconnected(self, basic: Design) -> Design | None:
        children = (design for design in self.designs.values() if design.parent == basic.id)
        return next((design for design in children if design.variant == "hyperconnected"), None)

    @cached_property
    def main_disruption(self) -> Disruption | None:
        """The most frequent that is reinforced against, or else the one that hurts the cheapest tested design most."""
        if self.campaign.design.reinforce:
            return max(self.campaign.reinforced_against(), key=lambda pair: pair[1])[0]
        for design in self.solved:
            if tested := [one for one in self.campaign.disruptions if self.row(design, one)]:
                return min(tested, key=lambda one: self.resilience(design, one) or 0)
        return next(iter(self.campaign.disruptions), None)

    @cached_property
    def main_disruptions(self) -> list[tuple[Disruption, float]]:
        """All that are reinforced against, with their shares of the mean; or else the main one."""
        main = self.main_disruption
        return self.campaign.reinforced_against() or ([(main, 1.0)] if main else [])

    @property
    def when_main(self) -> str:
        if len(against := [one for one, _ in self.main_disruptions]) == 1:
            return when(against[0])
        return f"on average over {listing([f'“{printable(one.name)}”' for one in against], most=4)}"

    def main_resilience(self, design: Design, column: str = "resilience") -> float | None:
        """The mean over the main disruptions."""
        found = [
            (getattr(self.row(design, one), column, None), share) for one, share in self.main_disruptions
        ]
        if not found or any(figure is None for figure, _ in found):
            return None
        return math.fsum((figure or 0) * share for figure, share in found)

    def most_resilient(self, variant: str | None = None) -> Design | None:
        """Under the main disruptions; the cheapest of equals."""
        tested = [
            one
            for one in self.distinct
            if self.main_resilience(one) is not None and variant in (None, one.variant)
        ]
        return max(tested, key=lambda one: round_off(self.main_resilience(one) or 0, 12), default=None)

    @cached_property
    def shortlist(self) -> list[tuple[Design, list[str]]]:
        """The designs that answer a question, cheapest first, each with what it is best at."""
        linked = self.hyperconnected(self.cheapest) if self.cheapest else None
        answers = {
            "In use today": self.today,
            "Cheapest within the limit on changes": self.within_limit,
            "Cheapest": self.cheapest,
            "Cheapest, hyperconnected": linked if linked and not self.adds_nothing(linked) else None,
            "Cheapest to reach the target": self.reaching_target,
            "Lowest expected total cost": self.lowest_total,
        }
        for design in self.other_hub_counts[:MOST_HUB_COUNTS]:
            answers[f"Cheapest with {counted(design.hub_count or 0, 'hub')}"] = design
        if self.main_disruption and (best := self.most_resilient()) and self._beats_cheapest(best):
            answers[f"Most resilient {self.when_main}"] = best
        roles = [(one, [role for role in answers if answers[role] is one]) for one in self.distinct]
        return [(design, held) for design, held in roles if held]

    def _beats_cheapest(self, design: Design) -> bool:
        """Whether the runs show it: paired, if it grew from the cheapest; else by intervals that do not meet."""
        row, rival = (self.row(one, self.main_disruption) for one in (design, self.cheapest or design))
        if row is None or rival is None:
            return True
        if design.parent == rival.design:
            return (row.gain_low or 0) > 0
        return (row.resilience_low or 0) > (rival.resilience_high or 0)

    @cached_property
    def featured(self) -> Design | None:
        """The design that answers the most particular question asked. A report opens on it."""
        candidates = (
            self.reaching_target,
            None if self.campaign.design.reinforce else self.within_limit,
            self.lowest_total,
            self.most_resilient("reinforced"),
            self.within_limit,
            *(one for one in self.distinct if self.row(one, self.main_disruption) and one is not self.today),
            self.cheapest,
        )
        return next((design for design in candidates if design), None)

    def worst_outage(self, design: Design) -> Outage | None:
        weak = self.weak_points.get(design.id)
        return weak.singles[0] if weak and weak.singles else None

    @cached_property
    def nodes(self) -> dict[str, Node]:
        return {node.id: node for node in self.network.nodes}

    @cached_property
    def sites(self) -> dict[str, Site]:
        return {site.id: site for site in self.network.sites}

    def label(self, node_id: str) -> str:
        """The node's name with its ID beside it."""
        name = self.nodes[node_id].name
        return printable(node_id if name in (None, node_id) else f"{name} ({node_id})")

    def site_label(self, site: str, size: str | None) -> str:
        return self.label(site) + ("" if size is None else f" at size {printable(size)}")

    def lane_label(self, name: LaneName) -> str:
        mode = "".join(f" by {printable(mode)}" for mode in name[2:])
        return f"{self.label(name[0])} → {self.label(name[1])}{mode}"

    def element_label(self, element: Element) -> str:
        name = self.label(element.id) if element.to is None else self.lane_label(element.name)
        return f"{element.kind} {name}"

    def added_lanes(self, design: Design) -> set[LaneName]:
        """Those that its parent lacks."""
        parent = self.design(design.parent)
        return _lane_names(design) - _lane_names(parent) if parent else set()


def views(results: Results) -> list[NetworkView]:
    return [NetworkView(results, network.name) for network in results.campaign.networks]


def by_interest(networks: list[NetworkView]) -> list[tuple[NetworkView, Design]]:
    """Every solved design, for a file that may not have room for all: the shortlisted, then each case's cheapest."""
    shortlisted = {design.id for view in networks for design, _ in view.shortlist}
    designs = [(case, design) for view in networks for case in view.cases.values() for design in case.solved]
    return sorted(
        designs, key=lambda pair: 0 if pair[1].id in shortlisted else 1 + (pair[1] is not pair[0].cheapest)
    )


def round_off(value: float, digits: int = 10) -> float:
    """To this many significant digits."""
    return float(f"{value:.{digits}g}")


def _lane_names(design: Design) -> set[LaneName]:
    return {lane.name for lane in design.lanes}
