"""What a design chooses, apart from its flows, and the changes to that."""

from dataclasses import dataclass

import numpy as np

from hubweave.arrays import Floats

Stock = tuple[
    tuple[int, float], ...
]  # stores in order, each with what it holds beyond the network's own stock


@dataclass(frozen=True)
class Move:
    """An addition, with estimates of its cost and of the loss that it averts. To remove is to undo one."""

    cost: float = 0
    worth: float = 0
    options: tuple[int, ...] = ()
    replaced: tuple[int, ...] = ()  # the same sites' smaller options
    lanes: tuple[int, ...] = ()
    stock: Stock = ()

    @property
    def parts(self) -> tuple[object, ...]:
        return self.options, self.replaced, self.lanes, self.stock


@dataclass(frozen=True)
class Candidate:
    """By indices in the graph. It lists no lane that is usable without being chosen."""

    options: frozenset[int]
    lanes: frozenset[int]
    stock: Stock = ()
    is_faulty: bool = False  # a parent whose own flows or sites break a requirement, as today's network may

    @property
    def bare(self) -> "Candidate":
        return Candidate(self.options, self.lanes, (), self.is_faulty) if self.stock else self

    def stock_by_store(self, stores: int) -> Floats:
        amounts = np.zeros(stores)
        for store, amount in self.stock:
            amounts[store] = amount
        return amounts

    def holding(self, amounts: Floats) -> "Candidate":
        stores = np.flatnonzero(amounts > 0)
        stock = tuple(zip(stores.tolist(), amounts[stores].tolist(), strict=True))
        return Candidate(self.options, self.lanes, _changed((), stock, 1))

    def plus(self, *moves: Move) -> "Candidate":
        options, lanes, stock = self.options, self.lanes, self.stock
        for move in moves:
            options, lanes = options.difference(move.replaced).union(move.options), lanes.union(move.lanes)
            stock = _changed(stock, move.stock, 1)
        return Candidate(options, lanes, stock)

    def minus(self, move: Move) -> "Candidate":
        options = self.options.difference(move.options).union(move.replaced)
        return Candidate(options, self.lanes.difference(move.lanes), _changed(self.stock, move.stock, -1))


def _changed(stock: Stock, change: Stock, sign: int) -> Stock:
    """Rounded, so that the same amounts are equal however they were added up."""
    if not change:
        return stock
    amounts = dict(stock)
    for store, amount in change:
        total = amounts.get(store, 0) + sign * amount
        amounts[store] = float(f"{total:.11g}") if total > 1e-9 * amount else 0
    return tuple(sorted((store, amount) for store, amount in amounts.items() if amount))
