"""A design with several products as a path LP."""

import numpy as np

from hubweave.arrays import Flags, Floats
from hubweave.errors import InputError, Problem
from hubweave.limits import MAX_LIMITED_PRODUCT_LANES, MAX_PRODUCT_LIMITS
from hubweave.simulation.elements import CUSTOMER, LANE
from hubweave.simulation.engines.flow_network import SOURCE, arcs_of
from hubweave.simulation.products.commodities import Commodities
from hubweave.simulation.products.path_lp import BARRED, FREE, PathLP, Question
from hubweave.simulation.reserves import Reserves

ROUNDING = 1 + 1e-12


class ArcNetwork:
    """Arcs are the sites, the lanes and the stocks, whose arcs are barred. Merged customers count as one.

    A limit has a row only if it can bind. Events may lower the `struck` elements' limits on all products, and
    single products' at those `singled_out`, by element and product. `asked` is the most that each customer will
    ask for, if it is to stand for others.
    """

    def __init__(
        self,
        commodities: Commodities,
        struck: Flags | None = None,
        singled_out: Flags | None = None,
        asked: Floats | None = None,
    ) -> None:
        self.commodities, elements = commodities, commodities.elements
        struck = np.zeros(len(elements), np.bool_) if struck is None else struck
        singled_out = np.zeros(commodities.own.shape, np.bool_) if singled_out is None else singled_out
        graph, is_customer = elements.graph, elements.kind == CUSTOMER
        standing, self.customer = np.unique(elements.merged_into[graph.first_customer :], return_inverse=True)
        wanted = np.zeros((len(standing), len(commodities.ids)))
        np.add.at(wanted, self.customer, commodities.demand)
        self.stocked = np.flatnonzero(commodities.stock.any(axis=1))
        self._lay_arcs(len(standing))

        def by_arc(of_elements: Floats | Flags, of_unlisted: Floats | float) -> Floats:
            figures = np.zeros((len(self.start), *of_elements.shape[1:]))
            figures[self.arc[self.arc >= 0]], figures[self.unlisted] = of_elements[self.arc >= 0], of_unlisted
            return figures

        self.shared = by_arc(elements.full, elements.unlisted.capacity)
        self.own = own = by_arc(commodities.own, commodities.lane_limits[commodities.unlisted_row])
        last, lanes = slice(self._first_last[0], None), np.flatnonzero(self.start != self.end)
        leaving = np.zeros(commodities.stock.shape)
        leaving[elements.start[elements.kind != LANE]] = commodities.own[elements.kind != LANE]
        leaving[: graph.first_hub][commodities.stock[: graph.first_hub] > 0] = np.inf
        # That each would take.
        self.most = most = np.minimum(own, commodities.totals) * (self.shared > 0)[:, None]
        most[lanes] = np.minimum(most[lanes], leaving[self.start[lanes]])
        is_barred = most == 0
        most[last] = np.minimum(most[last], (wanted if asked is None else asked)[self._head[last]])
        self.is_crowded = bool((most.sum(axis=1) > self.shared * ROUNDING).any())

        surges = bool(struck[is_customer].any() or singled_out[is_customer].any())
        is_struck, is_singled = by_arc(struck, 0) > 0, by_arc(singled_out, 0) > 0
        may_bind = is_struck | (surges & np.isfinite(self.shared)) | (most.sum(axis=1) > self.shared)
        has_shared = may_bind & most.any(axis=1)
        is_site = self.start == self.end
        is_tighter = self.shared * ROUNDING < np.where(most > 0, own, 0).sum(axis=1)
        has_shared &= np.where(np.isinf(self.shared), is_site, is_tighter)
        may_bind = (is_struck | surges)[:, None] | (own <= most)
        has_own = (is_singled | (may_bind & np.isfinite(own))) & (most > 0)
        capacity = np.append(self.shared[has_shared], np.minimum(own, self.shared[:, None])[has_own])
        _check_size(len(capacity), *own.shape)
        rows = np.full((*own.shape, 2), len(capacity) + FREE, np.uint32)
        rows[has_shared, :, 0] = np.arange(has_shared.sum())[:, None]
        rows[has_own, 1] = np.arange(has_shared.sum(), len(capacity))
        rows[is_barred, 1] = len(capacity) + BARRED
        self.full, self.has_shared, self.has_own = capacity, has_shared, has_own
        self.lp = PathLP(
            self._tail.astype(np.uint32),
            self._head.astype(np.uint32),
            self._first_relay,
            self._first_last,
            np.ascontiguousarray(rows.transpose(1, 0, 2)),
            commodities.value,
            np.argsort(-commodities.value, kind="stable"),
            self._nodes,
        )
        plenty = 2 * graph.total_demand
        self.usual = Question(
            np.minimum(capacity, plenty),
            np.zeros(len(capacity)),
            np.arange(len(wanted)),
            wanted,
            np.zeros(len(rows)),
        )

    def opening_times(self, reserves: Reserves) -> Floats:
        """By arc: idle lanes start after the delay."""
        opens = self.usual.opens.copy()
        opens[self.unlisted] = opens[self.arc[reserves.is_idle & (self.arc >= 0)]] = reserves.delay
        return opens

    def _lay_arcs(self, customers: int) -> None:
        """Sets each element's `arc` or -1, the `unlisted` lanes' and the stocks'; and the arcs' ends in the graph."""
        elements, graph, stocked = self.commodities.elements, self.commodities.elements.graph, self.stocked
        tail, head, enter, leave = arcs_of(elements)
        kept = np.flatnonzero(
            (elements.kind != CUSTOMER) & (elements.merged_into[elements.end] == elements.end)
        )
        unlisted = elements.unlisted
        start = np.concatenate([elements.start[kept], unlisted.tail, stocked])
        end = np.concatenate([elements.end[kept], unlisted.head, stocked])
        tail = np.concatenate([tail[kept], leave[unlisted.tail], np.full(len(stocked), SOURCE)])
        head = np.concatenate([head[kept], enter[unlisted.head], enter[stocked]])
        is_last, is_idle = end >= graph.first_customer, np.ones(len(end), np.bool_)
        head[is_last] = self.customer[end[is_last] - graph.first_customer]
        is_idle[: len(kept)] = elements.load[kept] == 0
        stage = np.select(
            [is_last, tail == SOURCE, start < graph.first_hub, start == end], [4 + head, 0, 1, 2], 3
        )
        order = np.lexsort((is_idle, stage))
        place = np.argsort(order)
        self.arc = np.full(len(elements), -1)
        self.arc[kept], self.unlisted, self.stock_arc = np.split(
            place, [len(kept), len(place) - len(stocked)]
        )
        self.start, self.end, self._tail, self._head = start[order], end[order], tail[order], head[order]
        self._first_relay, self._nodes = int((stage < 3).sum()), int(enter[graph.first_customer])
        self._first_last = np.searchsorted(stage[order], 4 + np.arange(customers + 1))


def _check_size(limits: int, lanes: int, products: int) -> None:
    if limits > MAX_PRODUCT_LIMITS and lanes * products > MAX_LIMITED_PRODUCT_LANES:
        cause = (
            f"a design with {products:,} products, {lanes:,} usable lanes and sites, and {limits:,} supplies and "
            f"capacities that can bind is too large to test: past {MAX_PRODUCT_LIMITS:,} of those, the limit is "
            f"{MAX_LIMITED_PRODUCT_LANES:,} for products times lanes and sites"
        )
        remedy = "Add up or pick products, or leave out the limits that are never reached."
        raise InputError(Problem("products", cause, remedy))
