"""The solver beside the formulation alone, on seeded small and middling networks with mixed features.

python -m benchmarks.plain_model [NETWORKS]
"""

import random
import sys
from unittest.mock import patch

import hubweave
from benchmarks.harness import SHARED_NETWORKS, show
from benchmarks.product_design import with_products
from hubweave.input.generate import random_network
from hubweave.kernels.building import build_all
from tests.design.generated import planned

TIME_LIMIT = 10  # the default
BIOMASS = SHARED_NETWORKS.parent / "data/cases/biomass-restated.json"


def mixed_network(seed):
    draw = random.Random(seed)
    hubs = draw.randint(4, 12)
    if seed % 2:
        features = {name: draw.random() < 0.5 for name in ("sizes", "plants", "single")}
        return planned(seed, hubs, draw.randint(8, 40), **features)
    network = random_network(draw.randint(2, 4), hubs, draw.randint(5, 14), seed=seed, spare_supply=0.5)
    return with_products(network, draw.randint(2, 4), seed) if seed % 4 else network


def main(count):
    build_all()
    easy = missed = 0
    for network in map(mixed_network, range(count)):
        with patch("hubweave.design.solver.METHODS", ()):
            plain = hubweave.design_basic(network, time_limit=TIME_LIMIT / 10)
        if plain.status == "optimal":
            easy += 1
            missed += hubweave.design_basic(network, time_limit=TIME_LIMIT).status != "optimal"
    show(
        f"unproven, of {easy} that the formulation proves in a tenth of the time",
        str(missed),
        "0",
        not missed,
    )
    if BIOMASS.exists():
        gap = hubweave.design_basic(hubweave.read_network(BIOMASS), time_limit=60).gap
        show("the gap on biomass-restated after 60 s", f"{gap:.2%}", "3%", gap <= 0.03)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 40)
