"""Kills services and the server at random while campaigns run, then compares every result with an undisturbed one.

python -m tests.services.chaos [--kills 100] [--campaigns 20] [--seed 1]
"""

import argparse
import random
import tempfile
import time
from collections import Counter

from tests.services.campaigns import numbers, small_campaign
from tests.services.platform import Platform


def chaos(folder, kills, campaigns, seed, runs, copies):
    """Returns the kills by victim and the number of results compared; raises if any differs.

    A campaign that ends is submitted again until the kills are done, so every kill falls on a full load.
    """
    dice, victims, compared = random.Random(seed), Counter(), 0
    definitions = [small_campaign(number, runs=runs) for number in range(campaigns)]
    with Platform(folder, batch_bytes=100_000) as platform:
        platform.add_all(copies).wait_until_ready()
        expected = [numbers(*platform.results(one, 900)) for one in list(map(platform.submit, definitions))]
        running = list(map(platform.submit, definitions))

        def compare(number):
            assert numbers(*platform.results(running[number], 900)) == expected[number], (
                f"{running[number]} differs"
            )
            return 1

        for _ in range(kills):
            time.sleep(dice.uniform(0.3, 2))
            victim = dice.choice(platform.services + platform.servers)
            assert victim.is_alive, f"{victim.name} died by itself; see {victim.log}"
            victim.restart()
            victims[victim.name] += 1
            for number, campaign_id in enumerate(running):
                if platform.status(campaign_id).state != "running":
                    compared += compare(number)
                    running[number] = platform.submit(definitions[number])
        compared += sum(map(compare, range(campaigns)))
    return victims, compared


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"kills": 100, "campaigns": 20, "seed": 1, "runs": 10_000, "copies": 2}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    folder = tempfile.TemporaryDirectory(prefix="hubweave-chaos-")
    victims, compared = chaos(folder.name, **vars(parser.parse_args()))
    print(f"{victims.total()} kills ({', '.join(f'{name} {count}' for name, count in victims.items())})")
    print(f"{compared} results, all identical to the undisturbed ones")


if __name__ == "__main__":
    main()
