"""What a campaign took for granted, in words."""

from hubweave.model.campaign import LEVERS, Campaign, DesignSettings, Reinforcement
from hubweave.model.disruption import Disruption, Event, Region
from hubweave.model.distributions import Distribution
from hubweave.model.network import lane_label
from hubweave.model.results import Results
from hubweave.output.answer.stated_cases import case_text
from hubweave.output.answer.topics.rerouting import RULES, delay
from hubweave.output.answer.units import duration
from hubweave.output.answer.wording import amount, capitalised, parent_called, percent
from hubweave.text import counted, listing

HUB_COUNTS = {
    "auto": "from that of the cheapest design to five more",
    "all": "from that of the cheapest design to all candidates",
    "optimal": "that of the cheapest design only",
}
COUNTS = {
    "working": "A number of failures is drawn among the parts that do the work, so spare parts draw none away",
    "all": "A number of failures is drawn among all of a design's parts, as in the paper",
}


def campaign_assumptions(results: Results) -> list[tuple[str, str]]:
    """Topics and their texts."""
    campaign, horizon = results.campaign, results.campaign.horizon
    grid = (
        "followed exactly"
        if horizon.exact
        else f"with resilience measured in {counted(horizon.periods, 'period')}"
    )
    entries = [
        ("Seed", str(campaign.seed)),
        ("Runs", _runs(results)),
        ("Horizon", f"{duration(horizon.max_recovery_time, campaign.networks[0])}, {grid}."),
        ("Quantities", "Whole containers." if campaign.units == "containers" else "Continuous."),
        ("Designs", _designs(campaign.design)),
        ("Solver", _solver(results)),
        ("Stress tests", _stress_tests(campaign)),
        *((f"Disruption “{one.name}”", disruption_text(one)) for one in campaign.disruptions),
        *((f"Case “{one.name}”", case_text(one)) for one in campaign.cases),
    ]
    if campaign.shortage_cost is not None:
        price = amount(campaign.shortage_cost)
        spanned = any(network.span for network in campaign.networks)
        extent = (
            ", which is the shortfall times its duration, over the span"
            if spanned
            else " for one unit of time"
        )
        entries.append(("Shortage cost", f"{price} for each unit of demand that goes unmet{extent}."))
    entries += [("Note on the input", note) for note in results.notes]
    versions = ", ".join(f"{package} {version}" for package, version in results.versions.items())
    return [
        *entries,
        ("Campaign", f"{results.id}, {results.state}; {campaign.engine} engine. {versions}".strip()),
    ]


def _runs(results: Results) -> str:
    campaign = results.campaign
    count = (
        f"Until the 95% interval is within ±{campaign.precision:g}, and at most {campaign.max_runs:,},"
        if campaign.runs == "auto"
        else f"{campaign.runs:,}"
    )
    text = f"{count} for each design and sampled disruption. Designs share their random numbers."
    if rare := {row.disruption: None for row in results.rows if 0 < (row.run_weight or 0) < 1}:
        names = listing([f"“{name}”" for name in rare], most=4)
        text += (
            f" Under {names}, runs are drawn given that something fails, and weighted by the chance of that."
        )
    return text


def _stress_tests(campaign: Campaign) -> str:
    return (
        f"{RULES[campaign.reroute]} (`reroute: {campaign.reroute}`)."
        f"{delay(campaign.reroute_delay, campaign.networks[0])} "
        f"{COUNTS[campaign.count_among]} (`count_among: {campaign.count_among}`)."
    )


def _designs(settings: DesignSettings) -> str:
    hubs = settings.hubs
    counts = HUB_COUNTS[hubs] if isinstance(hubs, str) else listing([str(count) for count in hubs], most=20)
    text = f"{capitalised(listing(settings.variants))}. Number of hubs: {counts}."
    if settings.hub_rule == "none":
        text += " A hub may be opened and left idle (`hub_rule: none`)."
    if settings.max_changes:
        limits = listing([str(most) for most in settings.max_changes], "or")
        text += f" Also the cheapest with at most {limits} of today's sites opened, closed or resized."
    if reinforce := settings.reinforce:
        text += f" {_reinforcement(reinforce)}; the search used other runs than those reported."
    return text


def _reinforcement(reinforce: Reinforcement) -> str:
    text = f"Reinforced against {listing([f'“{name}”' for name in reinforce.names], most=20)}"
    if len(reinforce.names) > 1:
        text += ", weighted by their rates or else alike,"
    if reinforce.levers != LEVERS:
        text += f" with {listing(reinforce.levers)} alone"
    if reinforce.objective == "total_cost":
        text += " for the lowest expected total cost"
    if reinforce.objective == "resilience" or reinforce.budget is not None:
        text += f" at up to {percent(reinforce.budget_in_force)} above {parent_called(reinforce)}"
    return text


def _solver(results: Results) -> str:
    settings = results.campaign.design
    text = f"Up to {amount(settings.time_limit)} s for each design, to a gap of {100 * settings.gap:g}%."
    solved = [design for design in results.designs if design.solved]
    designs = [design for design in solved if design.variant in ("basic", "hyperconnected")]
    proven = sum(design.status == "optimal" for design in designs)
    text += f" Proven optimal: {proven:,} of the {len(designs):,} basic and hyperconnected designs found."
    if gaps := [design.gap for design in designs if design.status == "feasible" and design.gap]:
        text += f" The widest gap left is {percent(max(gaps))} of the cost that choices can change."
    if any(design.variant == "reinforced" for design in solved):
        text += " Reinforced designs are the best that a search found, and have no bound."
    return text


def disruption_text(disruption: Disruption) -> str:
    if disruption.events:
        text = f"A what-if with one run: {'; '.join(map(_event, disruption.events[:10]))}"
        text += f"; and {len(disruption.events) - 10:,} more." if len(disruption.events) > 10 else "."
    else:
        text = f"{_who_is_hit(disruption)} {_how_hard(disruption)}"
        text += f" It strikes only the product “{disruption.product}”." if disruption.product else ""
    if disruption.targets != ("lanes",) or disruption.loss:
        text += f" Recovery is {disruption.recovery.replace('step', 'in one step')}."
    return text if disruption.rate is None else f"{text} Rate: {amount(disruption.rate)} in the time costed."


def _who_is_hit(disruption: Disruption) -> str:
    kinds = listing(disruption.targets)
    if disruption.region:
        radius, centre = amount(disruption.region.radius), _centre(disruption.region)
        return f"Hits the design's {kinds} within a radius of {radius} round {centre}."
    if disruption.probability is not None:
        chance = "its own" if disruption.probability == "network" else f"a {percent(disruption.probability)}"
        return f"Hits each of the design's {kinds} with {chance} probability."
    apart = " Each kind has a number of its own." if len(disruption.targets) > 1 else ""
    if disruption.count:
        return f"Hits {listing([str(count) for count in disruption.count], 'or')} of the design's {kinds}.{apart}"
    return f"Hits from one to all of the design's {kinds}, each number as likely as the next.{apart}"


def _how_hard(disruption: Disruption) -> str:
    sentences = []
    failing = [kind for kind in disruption.targets if kind != "customers"]
    if disruption.loss and failing:
        sentences.append(f"Share of capacity lost: {_law(disruption.loss)}.")
    elif failing:
        if "lanes" in failing:
            sentences.append("A lane that is hit is shut until it recovers.")
        if nodes := [kind.removesuffix("s") for kind in failing if kind != "lanes"]:
            sentences.append(
                f"A {' or '.join(nodes)} that is hit loses a uniformly drawn share of its capacity."
            )
    if disruption.surge:
        sentences.append(f"Extra demand, as a share of the usual: {_law(disruption.surge)}.")
    time = disruption.recovery_time
    sentences.append(
        f"Recovery time: {_law(time) if isinstance(time, Distribution) else 'from the network'}."
    )
    return " ".join(sentences)


def _law(distribution: Distribution) -> str:
    ((kind, law),) = ((kind, law) for kind, law in distribution if law is not None)
    if kind == "constant":
        return amount(law)
    return f"{kind} ({', '.join(f'{name} {amount(value)}' for name, value in law)})"


def _centre(region: Region) -> str:
    if region.lat is not None:
        return f"latitude {region.lat:g}, longitude {region.lon:g}"
    return region.at or ("a random place" if region.x is None else f"({region.x:g}, {region.y:g})")


def _event(event: Event) -> str:
    kind, ends = event.element
    change = f"loses {percent(event.loss)}" if event.surge is None else f"needs {percent(event.surge)} more"
    element = f"{kind.removesuffix('s')} {lane_label(ends) if event.lane else ends[0]}"
    change += f" of “{event.product}”" if event.product else ""
    return f"{element} {change} and has a recovery time of {amount(event.recovery_time)}"
