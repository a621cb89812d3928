"""One network's part of the results, indexed for the questions that a report asks."""

import math
from functools import cached_property

from hubweave.input.cases import case_network
from hubweave.model.campaign import PAPER_DISRUPTIONS
from hubweave.model.cases import Regret
from hubweave.model.decision import Ground
from hubweave.model.design import Design
from hubweave.model.disruption import Disruption
from hubweave.model.figures import Element, Outage, RankedRow, Verdict
from hubweave.model.network import LaneName, Node, Site
from hubweave.model.results import Results
from hubweave.model.schema import BASE
from hubweave.model.today import site_changes, sites_of, sites_today
from hubweave.output.answer.costs import same_cost
from hubweave.output.answer.distances import Reach, reach_of
from hubweave.output.answer.evidence import evidence
from hubweave.output.answer.wording import called, round_off, when
from hubweave.text import counted, listing, printable

MOST_HUB_COUNTS = 4  # that the answer names


class NetworkView:
    """Any design, row or weak point may be missing, for a campaign may have failed or been cancelled."""

    def __init__(self, results: Results, name: str, case: str = BASE) -> None:
        self.campaign, self._results, self._name = results.campaign, results, name
        self.state = results.state
        self.network = case_network(results.campaign, name, case)
        self.designs = {one.id: one for one in results.designs if one.case == case and one.network == name}
        tested = [row for row in results.rows if row.design in self.designs and row.resilience is not None]
        self.idle_disruptions = [
            one for one in self.campaign.disruptions if self._strikes_nothing(one, tested)
        ]
        idle = {one.name for one in self.idle_disruptions}
        self.rows = {(row.design, row.disruption): row for row in tested if row.disruption not in idle}
        self.curves = [curve for curve in results.curves if curve.design in self.designs]
        self.weak_points = {weak.design: weak for weak in results.weak_points if weak.design in self.designs}
        verdicts = (one for one in results.verdicts if (one.network, one.case) == (name, case))
        self.verdict = next(verdicts, Verdict(network=name, case=case))
        self._reaches: dict[str, Reach | None] = {}

    def _strikes_nothing(self, disruption: Disruption, tested: list[RankedRow]) -> bool:
        """In any design. Its resilience of 1 would be no finding."""
        rows = [row for row in tested if row.disruption == disruption.name]
        if not rows or any(row.resilience != 1 for row in rows):
            return False
        if disruption.events:
            sites = {(site,) for design in self.solved for site in sites_of(design)}
            return not any(
                event.lane or event.customer or event.element[1] in sites for event in disruption.events
            )
        has_parts = any(kind == "lanes" or getattr(self.network, kind) for kind in disruption.targets)
        return not has_parts or all(row.run_weight == 0 for row in rows)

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

    def standbys(self, design: Design) -> list[str]:
        """Its suppliers that ship nothing, and are open only because that is free."""
        shipping = {lane.origin for lane in design.lanes if lane.flow}
        idle = (self.sites[site] for site in design.open_suppliers if site not in shipping)
        return [site.id for site in idle if not site.in_size(design.sizes.get(site.id))[1]]

    def is_admissible(self, design: Design) -> bool:
        """Whether it keeps all requirements and the limit on changes."""
        settings = self.campaign.design
        if design is self.today or not self.today or not settings.max_changes:
            return design.solved and not design.reason
        if design.variant == "limited" or design.parent == self.today.id:
            return True
        changes = site_changes(sites_today(self.network, self.today), sites_of(design))
        return len(changes) - len({*changes.opened} & {*self.standbys(design)}) <= max(settings.max_changes)

    @cached_property
    def eligible(self) -> list[Design]:
        """Those that may be advised: admissible and within any budget. Cheapest first, and today's first of equals."""
        reinforce, most = self.campaign.design.reinforce, math.inf
        start = self.today if reinforce and reinforce.start == "current" else self.cheapest
        if reinforce and start and start.cost:
            most = start.cost * (1 + reinforce.budget_in_force) * (1 + 1e-9)
        admissible = [one for one in self.distinct if self.is_admissible(one)]
        affordable = [one for one in admissible if (one.cost or 0) <= most] or admissible[:1]
        return sorted(affordable, key=lambda one: (round_off(one.cost or 0, 9), one is not self.today))

    @property
    def reaching_target(self) -> Design | None:
        if not self.verdict.cheapest_reaching_target:
            return None
        target = (self.verdict.target_resilience or 0) - 1e-15
        return next((one for one in self.eligible if (self.main_resilience(one) or -1) >= target), None)

    @property
    def lowest_total(self) -> Design | None:
        priced = [one for one in self.eligible if self.expected_total_cost(one) is not None]
        return min(priced, key=lambda one: round_off(self.expected_total_cost(one) or 0, 9), default=None)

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
        return next((one for one in self.campaign.disruptions if one not in self.idle_disruptions), None)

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
            "Advised": self.advised,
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
    def advice(self) -> tuple[Design | None, Ground]:
        """The eligible design that answers the most particular question asked, and that question."""
        reinforced = [
            one for one in self.eligible if one.variant == "reinforced" and self.main_resilience(one)
        ]
        answers: tuple[tuple[Design | None, Ground], ...] = (
            (self.reaching_target, "target"),
            (self.lowest_total, "total_cost"),
            (
                max(reinforced, key=lambda one: round_off(self.main_resilience(one) or 0, 12), default=None),
                "resilience",
            ),
        )
        if answer := next((answer for answer in answers if answer[0]), None):
            return answer
        unasked = {"current", "basic"} - {*self.campaign.design.variants}
        ranked = [one for one in self.eligible if one.variant not in unasked] or self.eligible
        design = next(iter(ranked), self.cheapest)
        if design and self.today and self.is_admissible(self.today) and self._is_no_gain(self.today, design):
            design = self.today
        is_limited = (
            design
            and self.cheapest
            and not same_cost(design, self.cheapest)
            and not self.is_admissible(self.cheapest)
        )
        return design, "limit" if is_limited else "cost"

    def _is_no_gain(self, today: Design, design: Design) -> bool:
        """Whether it saves nothing, and brings no standby, nor a variant or number of hubs that was asked for."""
        hubs, variants = self.campaign.design.hubs, self.campaign.design.variants
        is_asked = "basic" not in variants or not (isinstance(hubs, str) or today.hub_count in hubs)
        saves = (design.cost or 0) < (today.cost or 0) and not same_cost(design, today)
        return not (saves or is_asked or {*self.standbys(design)} - {*self.standbys(today)})

    @property
    def advised(self) -> Design | None:
        return self.advice[0]

    @property
    def baseline(self) -> Design | None:
        """What the advised design is set against."""
        return self.today or (None if self.advised is self.cheapest else self.cheapest)

    @cached_property
    def is_papers(self) -> bool:
        """Whether the campaign is of the paper's kind: its disruptions, and lanes that are paid for."""
        parts = self.cheapest.cost_parts if self.cheapest else None
        names = {one.name for one in self.campaign.disruptions}
        return bool(parts and parts.lane_fixed_cost) and names <= {one.name for one in PAPER_DISRUPTIONS}

    def worst_outage(self, design: Design) -> Outage | None:
        weak = self.weak_points.get(design.id)
        return weak.singles[0] if weak and weak.singles else None

    @cached_property
    def nodes(self) -> dict[str, Node]:
        return {node.id: node for node in self.network.nodes}

    @cached_property
    def sites(self) -> dict[str, Site]:
        return {site.id: site for site in self.network.sites}

    def name(self, design: Design) -> str:
        """Within a sentence."""
        return "the cheapest design" if design is self.cheapest else called(design)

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


def _lane_names(design: Design) -> set[LaneName]:
    return {lane.name for lane in design.lanes}
