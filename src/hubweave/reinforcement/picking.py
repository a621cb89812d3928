"""Chooses among the searches' best candidates, by other runs and on the whole network."""

import math
from collections.abc import Sequence
from itertools import chain, zip_longest

from hubweave import clock
from hubweave.reinforcement.candidate import Candidate
from hubweave.reinforcement.judge import Judge
from hubweave.reinforcement.search import Aim, FrontierSearch
from hubweave.reinforcement.sketch import Sketch
from hubweave.reinforcement.space import Space

FINALISTS = 4  # at each cost, of each search
TRIES = 40  # for a candidate of the sketch may prove too dear, or break a condition
LEAST_GAIN = 2e-3  # of the parent's loss


def pick(
    searches: Sequence[FrontierSearch], aim: Aim, sketch: Sketch, space: Space, judge: Judge, deadline: float
) -> list[Candidate]:
    """The best candidate of the sketch at each cost, where it is clearly better than the cheaper ones."""
    parent, scale = sketch.space.parent, judge.loss(space.parent)

    def cost(candidate: Candidate) -> float:
        return space.cost(sketch.spread(candidate))

    def merit(candidate: Candidate) -> tuple[float, float]:
        return aim.merit(cost(candidate), judge.loss(sketch.spread(candidate)), scale)

    ceilings = sorted(map(min, zip(*(search.ceilings() for search in searches), strict=True)))
    queues = [
        filter(None, chain(*zip_longest(*(search.best(ceiling, TRIES) for search in searches))))
        for ceiling in ceilings
    ]
    best = [parent] * len(queues)
    for _ in range((FINALISTS + 4 * aim.in_money) * len(searches)):
        for level in reversed(range(len(queues))):
            for candidate in queues[level]:
                if clock.now() > (deadline if best[-1] != parent or level < len(best) - 1 else math.inf):
                    break
                if cost(candidate) <= aim.most * (1 + 1e-12):
                    best[level] = min(best[level], candidate, key=merit)
                    break
                if clock.now() > deadline:
                    break
    chosen, least = [parent], LEAST_GAIN * (scale if aim.in_money else 1)
    for candidate in best:
        if merit(candidate)[0] < merit(chosen[-1])[0] - least:
            chosen = [parent, *(kept for kept in chosen[1:] if cost(kept) < cost(candidate)), candidate]
    return chosen[1:]
