"""Weak points: the service left when one of a design's parts is out, or two."""

import heapq
from typing import Any

from hubweave.arrays import Floats, Ints
from hubweave.graph.features import NETWORK_FLOW, has_only
from hubweave.graph.solution import graph_and_solution
from hubweave.graph.stock import without_holding
from hubweave.input.checks.network import check_network
from hubweave.model.campaign import Settings
from hubweave.model.design import Design
from hubweave.model.figures import Element, Outage, WeakPoints
from hubweave.model.network import Network
from hubweave.model.schema import Reroute, Units
from hubweave.model.validation import validated
from hubweave.simulation.elements import KIND_NAMES, LANE
from hubweave.simulation.extra_cost import extra_costs
from hubweave.simulation.outages import Outages
from hubweave.simulation.products.outages import ProductOutages
from hubweave.simulation.products.survival import ProductSurvival
from hubweave.simulation.spare_lanes import usable_lanes
from hubweave.simulation.survival import CommodityOutages, survival

PAIRS = 10
TIE = 1e-12


def weak_points(
    network: Network,
    design: Design,
    *,
    units: Units = "continuous",
    pairs: int = PAIRS,
    reroute: Reroute = "free",
    reroute_delay: float = 0,
    shortage_cost: float | None = None,
) -> WeakPoints:
    """Every hub, supplier and lane of a design by the service left without it, and the worst pairs.

    Each single outage also has the time to survive it, and what it loses if the part has a recovery time.
    """
    given = {
        "units": units,
        "reroute": reroute,
        "reroute_delay": reroute_delay,
        "shortage_cost": shortage_cost,
    }
    simulation = validated(Settings, given, "weak_points")
    check_network(network)
    graph, solution = graph_and_solution(
        network, design, simulation.units, spare_lanes=simulation.reroute == "free"
    )
    usable = usable_lanes(graph, solution, simulation.reroute)
    is_simple = has_only(graph, NETWORK_FLOW)
    outages = (
        Outages(graph, solution, usable, pairs + 2) if is_simple else ProductOutages(graph, solution, usable)
    )
    elements, singles = outages.elements, outages.singles()
    spared = [part for part, (service, _) in singles.items() if service == 1 and elements.kind[part] < LANE]
    costs = extra_costs(without_holding(graph.only(usable)), elements.start[spared])
    extra = dict(zip(spared, costs, strict=True))
    left = {part: service for part, (service, _) in singles.items()}
    delay, each = simulation.reroute_delay, None
    if isinstance(outages, ProductOutages):
        each = ProductSurvival(graph, solution, usable, outages, left, delay)
    lasting = (
        each.of_all if each else survival(graph, solution, usable, elements, left, delay, CommodityOutages)
    )
    lasting = lasting._replace(unmet=lasting.unmet * graph.mean_value)

    def outage(parts: tuple[int, ...], service: float, cut_off: tuple[str, ...], **more: Any) -> Outage:
        ends = (dict(zip(("id", "to", "mode"), elements.names[part], strict=False)) for part in parts)
        named = (
            Element.model_validate({"kind": KIND_NAMES[elements.kind[part]], **end})
            for part, end in zip(parts, ends, strict=True)
        )
        products = each.products(parts, service) if each else {}
        return Outage(elements=tuple(named), service=service, cut_off=cut_off, products=products, **more)

    def rank(part: int) -> tuple[float, int, tuple[str, ...]]:
        return singles[part][0], int(elements.kind[part]), elements.names[part]

    worst = [(service, sorted(pair, key=rank)) for service, *pair in _worst_pairs(outages, pairs)]
    worst.sort(key=lambda found: (found[0], *map(rank, found[1])))
    return WeakPoints(
        design=design.id,
        singles=tuple(
            outage(
                (part,),
                *singles[part],
                extra_cost=extra.get(part),
                **lasting.of(part, simulation.shortage_cost),
            )
            for part in sorted(singles, key=rank)
        ),
        pairs=tuple(outage(tuple(pair), service, outages.cut_off(*pair)) for service, pair in worst),
    )


def _worst_pairs(outages: Outages | ProductOutages, wanted: int) -> list[tuple[float, int, int]]:
    """Exact, without trying every pair.

    A second outage costs at most the flow that it carries after the first. And a lane to a customer is in no worse
    a pair than its `peer`, the same site's lane to a larger customer with the same usable lanes.
    """
    worst: list[tuple[float, int, int]] = []  # a heap, with the mildest pair on top
    parts, most = outages.by_flow()

    def is_beaten(floor: Floats | float) -> bool:
        return len(worst) == wanted and bool(floor >= -worst[0][0] - TIE)

    def may_be_worse(part: int, other: int) -> bool:
        peer = outages.peer.get(part, other)
        return peer == other or any({peer, other} == {first, second} for _, first, second in worst)

    for place, first in enumerate(parts[:-1].tolist() if wanted else ()):
        if is_beaten(outages.usual_service - most[place] - most[place + 1]):
            break
        later: Ints = parts[place + 1 :]
        floors = outages.service(first) - outages.flow_shares(later)
        if len(worst) == wanted:
            is_open = floors < -worst[0][0] - TIE
            later, floors = later[is_open], floors[is_open]
        for second, floor in zip(later.tolist(), floors.tolist(), strict=True):
            same_customer = outages.elements.end[first] == outages.elements.end[second]
            if is_beaten(floor) or not (
                same_customer or (may_be_worse(first, second) and may_be_worse(second, first))
            ):
                continue
            if not is_beaten(service := outages.service(first, second)):
                (heapq.heappush if len(worst) < wanted else heapq.heapreplace)(
                    worst, (-service, first, second)
                )
    return [(-negated, first, second) for negated, first, second in worst]
