"""Chooses among the searches' best shapes, by other runs and on the whole network."""

import math
from collections.abc import Sequence
from itertools import chain, zip_longest

from hubweave import clock
from hubweave.reinforcement.judge import Judge
from hubweave.reinforcement.search import Aim, Search
from hubweave.reinforcement.shape import Shape
from hubweave.reinforcement.sketch import Sketch
from hubweave.reinforcement.space import Space

FINALISTS = 4  # at each cost, of each search
TRIES = 40  # for a shape of the sketch may prove too dear, or break a condition
LEAST_GAIN = 2e-3  # of the parent's loss


def pick(
    searches: Sequence[Search], aim: Aim, sketch: Sketch, space: Space, judge: Judge, deadline: float
) -> list[Shape]:
    """The best shape of the sketch at each cost, where it is clearly better than the cheaper ones."""
    parent, scale = sketch.space.parent, judge.loss(space.parent)

    def cost(shape: Shape) -> float:
        return space.cost(sketch.spread(shape))

    def merit(shape: Shape) -> tuple[float, float]:
        return aim.merit(cost(shape), judge.loss(sketch.spread(shape)), scale)

    ceilings = sorted(map(min, zip(*(search.ceilings() for search in searches), strict=True)))
    queues = [
        filter(None, chain(*zip_longest(*(search.best(ceiling, TRIES) for search in searches))))
        for ceiling in ceilings
    ]
    best = [parent] * len(queues)
    for _ in range((FINALISTS + 4 * aim.in_money) * len(searches)):
        for level in reversed(range(len(queues))):
            for shape in queues[level]:
                if clock.now() > (deadline if best[-1] != parent or level < len(best) - 1 else math.inf):
                    break
                if cost(shape) <= aim.most * (1 + 1e-12):
                    best[level] = min(best[level], shape, key=merit)
                    break
                if clock.now() > deadline:
                    break
    chosen, least = [parent], LEAST_GAIN * (scale if aim.in_money else 1)
    for shape in best:
        if merit(shape)[0] < merit(chosen[-1])[0] - least:
            chosen = [parent, *(kept for kept in chosen[1:] if cost(kept) < cost(shape)), shape]
    return chosen[1:]
