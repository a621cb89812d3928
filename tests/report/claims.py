"""Each kind of sentence in the answer, with a check of it against the result files alone.

The checks share no code with the answer. A new sentence needs a claim here.
"""

import csv
import json
import re

CLAIMS = {}
PARTS = {
    "N": r"\d+(?:,\d{3})*(?:\.\d+)?",
    "DESIGN": r"(?i:the cheapest design|reinforced design #\d+|the \w+ design with \w+ hubs?)",
    "COST": r"(?:costs|differs in cost) .*?",
    "WHEN": r"(?:[wW]hen \w+ fail|[uU]nder “[^”]+”)",
}


def claim(pattern):
    def register(check):
        CLAIMS[re.compile(pattern.format(**PARTS))] = check
        return check

    return register


def shows(text, value):
    """Whether the figure is this value, to the digits given."""
    digits = text.replace(",", "")
    return abs(float(digits) - float(value)) <= 0.5001 * 10 ** -len(digits.partition(".")[2])


def items(text):
    return re.split(", | and | or ", text)


class Files:
    """The results of one network, and what the sentences so far have been about."""

    def __init__(self, folder):
        def table(name):
            return list(csv.DictReader((folder / name).read_text(encoding="utf-8").splitlines()))

        self.table = table
        self.campaign, analysis, designs = (
            json.loads((folder / f"{name}.json").read_bytes()) for name in ("campaign", "analysis", "designs")
        )
        self.network, self.verdict = self.campaign["networks"][0], analysis["verdicts"][0]
        self.rows, self.outages, self.designs = (
            table("summary.csv"),
            table("criticality.csv"),
            designs["designs"],
        )
        demands = (one["demand"] for one in self.network["customers"])  # the seeds' products have size 1
        self.demand = sum(sum(each.values()) if isinstance(each, dict) else each for each in demands)
        self.solved = [one for one in self.designs if one["cost"] is not None]
        self.basics = [one for one in self.solved if one["variant"] == "basic"]
        self.subject = self.cheapest = min(self.basics, key=lambda one: round(one["cost"], 6), default=None)
        advised = json.loads((folder / "decisions.json").read_bytes())["decisions"][0]["design"]
        self.advised = advised and self.by_id(advised)

    def design(self, called):
        if "cheapest" in called:
            return self.cheapest
        variant = re.search("basic|hyperconnected|reinforced", called.lower())[0]
        number = re.search(r"\d+|no", called)[0].replace("no", "0")
        return next(one for one in self.designs if one["id"].endswith(f"-{variant}-{number}"))

    def by_id(self, name):
        return next(one for one in self.designs if one["id"] == name)

    def linked(self, basic):
        return self.design(f"hyperconnected {basic['hub_count']}")

    def row(self, design, when=None):
        name = when and re.sub(r"(?i)^when | fail$|^under “|”$", "", when)
        return next(
            one for one in self.rows if one["design"] == design["id"] and name in (None, one["disruption"])
        )

    def figure(self, design, column, when=None):
        return float(self.row(design, when)[column])

    def singles(self, design):
        return [one for one in self.outages if one["design"] == design["id"]]

    def compare_costs(self, said, design, other):
        extra = design["cost"] - other["cost"]
        if "no more" in said:
            assert abs(extra) < 1e-6
            return
        size, share = re.search(r"({N}) \(({N})%\)".format(**PARTS), said).groups()
        assert shows(size, abs(extra))
        assert shows(share, 100 * abs(extra) / other["cost"])
        cheaper, dearer = (other, design) if extra > 0 else (design, other)
        explained = dearer["bound"] is not None and dearer["bound"] <= cheaper["cost"] + 1e-9
        assert ("gaps could explain" in said) == explained
        assert explained or ("more" if extra > 0 else "less") in said

    def least_possible(self):
        return min(one["bound"] for one in self.basics)


def sites(design, kind):
    return [
        site + (f" at size {design['sizes'][site]}" if site in design["sizes"] else "")
        for site in design[kind]
    ]


def check_sites(said, design):
    for count, noun, names in re.findall(r"(\d+|no) (supplier|hub)s?(?: \((.*?)\))?", said):
        assert sites(design, f"open_{noun}s") == (items(names) if names else [])
        assert int(count.replace("no", "0")) == len(design[f"open_{noun}s"])


def lane_names(design):
    return {(lane["from"], lane["to"], lane["mode"]) for lane in design["lanes"]}


@claim(r"(The|Of the hub counts tried, the) cheapest design( found)? costs ({N})")
def cheapest(files, opening, found, cost):
    assert shows(cost, min(one["cost"] for one in files.solved if one["variant"] != "reinforced"))
    assert (opening == "The") == isinstance(files.campaign["design"]["hubs"], str)
    assert found or files.least_possible() >= files.cheapest["cost"] * (1 - 1e-4)


@claim(r"It (?:opens (.*) and )?uses (\d+) lanes?(?: \((.*)\))?")
def opens(files, opened, count, kinds):
    check_sites(opened or "", files.cheapest)
    lanes = files.cheapest["lanes"]
    assert int(count) == len(lanes)
    for number, mode in re.findall(r"(\d+) (?:by (\w+)|straight)", kinds or ""):
        direct = [lane for lane in lanes if (lane["from"][0], lane["to"][0]) == ("s", "c")]
        assert int(number) == len([lane for lane in lanes if lane["mode"] == mode] if mode else direct)


@claim(
    r"The best possible may be up to ({N}) cheaper, which is ({N})% of (its cost|the cost that choices can change)"
)
def gap(files, saving, share, whole):
    cost, fixed = files.cheapest["cost"], files.cheapest["unavoidable_cost"] * (whole != "its cost")
    assert float(saving.replace(",", "")) > 0.999 * (cost - files.cheapest["bound"])
    assert any(shows(saving, cost - one["bound"]) for one in files.basics)
    assert any(shows(share, 100 * (cost - one["bound"]) / (cost - fixed)) for one in files.basics)


@claim(r"Its resilience is (.*)")
def resilience(files, said):
    for value, when in (item.split(" ", 1) for item in items(said)):
        assert shows(value, files.figure(files.cheapest, "resilience", when))


@claim(
    r"On its last lanes, ({DESIGN}) delivers ({N})% of demand "
    r"within a distance of ({N}) \(({N})% is required\)"
)
def service(files, called, share, within, required):
    (level,) = files.network["service_levels"]
    length = {(one["from"], one["to"]): one["distance"] for one in files.network["lanes"]}
    last = [lane for lane in files.design(called)["lanes"] if lane["to"][0] == "c"]
    near = sum(lane["flow"] for lane in last if length[lane["from"], lane["to"]] <= level["within"])
    assert shows(share, 100 * near / files.demand)
    assert shows(within, level["within"])
    assert shows(required, 100 * level["share"])


@claim(r"In normal times (\d+|every) .* served on one lane; in a disruption any usable lane will do")
def single_sourcing(files, count):
    single = [one["id"] for one in files.network["customers"] if one["single_source"]]
    assert len(single) == (len(files.network["customers"]) if count == "every" else int(count))
    served = [lane["to"] for lane in files.cheapest["lanes"] if lane["flow"] > 0]
    assert all(served.count(customer) == 1 for customer in single)


@claim(r"The best( found)? with (\d+) hubs? opens (.*), and ({COST})")
def hub_count(files, found, count, opened, cost):
    design = files.design(f"basic {count}")
    assert found or design["status"] == "optimal"
    check_sites(opened, design)
    assert "(" in opened or items(opened) == sites(design, "open_hubs")
    files.compare_costs(cost, design, files.cheapest)


@claim(r"No design with (\d+) hubs? is possible: (.*)")
def impossible_count(files, count, reason):
    design = files.design(f"basic {count}")
    assert (design["status"], design["reason"].startswith(reason)) == ("infeasible", True)


@claim(r"Above the cheapest number of hubs, the hub rule makes every open hub (.*)")
def hub_rule(files, duty):
    assert files.campaign["design"]["hub_rule"] == "paper"
    for design in files.solved:
        if (
            design["cost_without_hub_rule"] is not None
            and "directly" in duty
            and design["hub_rule"] == "direct"
        ):
            trading = {end for *ends, _ in lane_names(design) if ends[0][0] != ends[1][0] for end in ends}
            assert trading >= set(design["open_hubs"])


@claim(r"Without it, (.*)")
def without_hub_rule(files, said):
    for count, cost, ruled in re.findall(
        r"(\d+) hubs? can be had for ({N})(?: instead of ({N}))?".format(**PARTS), said
    ):
        files.subject = files.design(f"basic {count}")
        assert shows(cost, files.subject["cost_without_hub_rule"])
        assert shows(ruled, files.subject["cost"]) if ruled else files.subject["cost"] is None


@claim(r"The solver's gaps could explain that too")
def hub_rule_in_doubt(files):
    assert files.subject["bound"] <= files.subject["cost_without_hub_rule"] + 1e-9


@claim(r"Hyperconnection adds nothing(?: to ({DESIGN}))?: (.*)")
def adds_nothing(files, called, cause):
    fixed = {(one["from"], one["to"], one.get("mode")): one["fixed_cost"] for one in files.network["lanes"]}
    for basic in [files.design(called)] if called else files.basics:
        linked = files.linked(basic)
        added = lane_names(linked) - lane_names(basic)
        assert abs(linked["cost"] - basic["cost"]) < 1e-6
        assert not added or (files.campaign["reroute"] == "free" and "already" not in cause)
        assert not any(fixed[lane] for lane in added)
        for row in (one for one in files.rows if one["design"] == linked["id"]):
            assert float(row["gain_low"]) - 1e-9 <= 0 <= float(row["gain_high"]) + 1e-9


@claim(r"({DESIGN}) is already hyperconnected: .*")
def already_linked(files, called):
    assert lane_names(files.linked(files.design(called))) <= lane_names(files.design(called))


@claim(r"({DESIGN}) cannot be hyperconnected: .*")
def cannot_link(files, called):
    assert files.linked(files.design(called))["status"] == "infeasible"


@claim(r"Hyperconnecting ({DESIGN}), so that .*, takes (\d+) more lanes? and ({COST})")
def linking(files, called, count, cost):
    files.subject = files.linked(basic := files.design(called))
    assert int(count) == len(lane_names(files.subject) - lane_names(basic))
    files.compare_costs(cost, files.subject, basic)


@claim(r"It (raises|lowers) resilience (by .*)")
def gain(files, verb, said):
    found = re.findall(r"by ({N})(?: \(95% interval ({N}) to ({N})\))? ({WHEN})".format(**PARTS), said)
    assert len(found) == said.count("by ")
    for size, *interval, when in found:
        sign = 1 if verb == "raises" else -1
        ends = sorted(sign * files.figure(files.subject, end, when) for end in ("gain_low", "gain_high"))
        assert ends[0] > 0
        assert shows(size, sign * files.figure(files.subject, "gain", when))
        assert all(shows(text, end) for text, end in zip(interval, ends, strict=True) if text)


@claim(r"(It makes no difference in any run|The runs show no clear difference) (.*)")
def no_gain(files, opening, whens):
    for when in items(whens):
        low, mean, high = (
            files.figure(files.subject, name, when) for name in ("gain_low", "gain", "gain_high")
        )
        assert abs(mean) <= 1e-9 if "any run" in opening else low - 1e-9 <= 0 <= high + 1e-9


@claim(
    r"Within a budget of ({N})% above the cheapest design, ({DESIGN}) reaches a resilience of ({N}) ({WHEN}), "
    r"where the cheapest has ({N})"
)
def reinforcement(files, budget, called, reached, when, before):
    files.subject, files.when = files.design(called), when
    assert shows(budget, 100 * files.campaign["design"]["reinforce"]["budget"])
    assert files.subject["cost"] <= files.cheapest["cost"] * (1 + float(budget) / 100) + 1e-6
    reinforced = [one for one in files.solved if one["variant"] == "reinforced"]
    assert shows(reached, max(files.figure(one, "resilience", when) for one in reinforced))
    assert shows(reached, files.figure(files.subject, "resilience", when))
    assert shows(before, files.figure(files.cheapest, "resilience", when))


@claim(r"It is (\d+) steps? from ({DESIGN}), and ({COST})")
def steps(files, count, parent, cost):
    assert (int(count), files.design(parent)["id"]) == (len(files.subject["steps"]), files.subject["parent"])
    files.compare_costs(cost, files.subject, files.cheapest)


@claim(r"(?:That step|The step that gains most, ({N}) (for a cost|with a saving) of ({N}),) is to (.*)")
def main_step(files, gain, kind, cost, change):
    step = max(steps := files.subject["steps"], key=lambda one: one["gain"])
    assert (gain is None) == (len(steps) == 1)
    if gain:
        assert shows(gain, step["gain"])
        assert shows(cost, step["added_cost"] * (1 if "cost" in kind else -1))
    for words, key in (("open the hub", "added_hubs"), ("add the lane", "added_lanes"), ("hold ", "stock")):
        assert (words in change) == bool(step[key])


@claim(r"(Exactly as resilient as|The runs do not show it to be more or less resilient than) that design.*")
def no_gain_on_parent(files, opening):
    no_gain(files, "any run" if "Exactly" in opening else "", files.when)


@claim(r"It opens (\d+) hubs?: the listed hub counts do not bind reinforcement")
def unlisted_count(files, count):
    assert int(count) == files.subject["hub_count"] not in files.campaign["design"]["hubs"]


@claim(r"({DESIGN}), with (\d+) hubs?, ({COST})")
def undercut(files, called, count, cost):
    assert int(count) == files.design(called)["hub_count"]
    files.compare_costs(cost, files.design(called), files.cheapest)


@claim(r"No reinforced design was found within a budget of ({N})%.*")
def no_reinforcement(files, budget):
    assert shows(budget, 100 * files.campaign["design"]["reinforce"]["budget"])
    assert all(one["variant"] != "reinforced" for one in files.solved)


@claim(
    r"(No design found reaches the|The cheapest design already reaches the|The) target resilience of ({N}) ({WHEN})(.*)"
)
def target(files, opening, value, when, rest):
    files.when, files.target = when, float(value)
    files.reaching = [one for one in files.solved if files.figure(one, "resilience", when) >= files.target]
    assert files.target == files.verdict["target_resilience"]
    assert bool(files.reaching) != opening.startswith("No")
    if "already" in opening:
        files.subject = files.cheapest
        assert files.cheapest in files.reaching
        assert shows(rest.split()[-1], files.figure(files.cheapest, "resilience", when))


@claim(r"The cheapest design found that does so is ({DESIGN}), with ({N}); it ({COST})")
def cheapest_on_target(files, called, value, cost):
    files.subject = files.design(called)
    assert files.subject in files.reaching
    assert files.subject["cost"] <= min(one["cost"] for one in files.reaching) + 1e-6
    assert shows(value, files.figure(files.subject, "resilience", files.when))
    files.compare_costs(cost, files.subject, files.cheapest)


@claim(r"The nearest is ({DESIGN}), with ({N})")
def nearest_to_target(files, called, value):
    assert shows(value, files.figure(files.design(called), "resilience", files.when))
    assert shows(value, max(files.figure(one, "resilience", files.when) for one in files.solved))


@claim(r"That is within sampling error of the target; more runs would settle it")
def target_in_doubt(files):
    assert files.figure(files.subject, "resilience_low", files.when) < files.target


@claim(
    r"With the expected cost of shortages added, ({DESIGN}) (is (?:still )?the best buy, at|has the lowest estimate:) "
    r"({N}) in all(?: \(95% interval ({N}) to ({N})\))?(?:, against ({N}) for the cheapest design)?"
)
def total_cost(files, called, verb, total, low, high, other):
    files.subject = design = files.design(called)
    totals = {one["id"]: files.figure(one, "expected_total_cost") for one in files.solved}
    assert shows(total, totals[design["id"]])
    assert shows(total, min(totals.values()))
    assert not other or shows(other, totals[files.cheapest["id"]])
    for text, column in ((low, "expected_total_cost_low"), (high, "expected_total_cost_high")):
        assert not text or shows(text, files.figure(design, column))
    if "best buy" in verb:
        assert design["id"] in (files.verdict["best_buy"], files.by_id(files.verdict["best_buy"])["parent"])
        for rival in (one for one in files.basics if one is not design):
            assert totals[rival["id"]] - rival["cost"] + rival["bound"] >= totals[design["id"]] - 1e-6


@claim(
    r"(The runs cannot tell it apart from|The solver's gaps could explain its lead over) (.*?)(?:; more runs may)?"
)
def rivals(files, opening, said):
    for called, total in re.findall(r"({DESIGN}) \(({N})\)".format(**PARTS), said):
        rival, least = files.design(called), files.figure(files.subject, "expected_total_cost")
        assert shows(total, own := files.figure(rival, "expected_total_cost"))
        if "runs" in opening:
            assert rival["id"] in files.verdict["contenders"]
        else:
            assert own - rival["cost"] + rival["bound"] < least + 1e-9


@claim(
    r"No single (?:hub, )?supplier or lane lowers the service of ({DESIGN}) when it is out(?:, once idle .*)?"
)
def no_weak_point(files, called):
    files.subject = files.design(called)
    assert all(float(one["service"]) > 1 - 1e-8 for one in files.singles(files.subject))


def outage(files, said):
    kind, name = re.sub(r" by (\w+)", r" (\1)", said).split(" ", 1)
    return next(one for one in files.singles(files.subject) if (one["kind"], one["element"]) == (kind, name))


@claim(
    r"The weakest point of ({DESIGN}) is (.*): with that alone out(?: and stock used up)?, "
    r"(?:({N})% of|no) demand can be met"
    r"(?:, and (.*) (?:is|are) cut off entirely)?"
)
def weakest_point(files, called, element, share, cut_off):
    files.subject = files.design(called)
    files.worst = worst = outage(files, element)
    assert (
        float(worst["service"]) <= min(float(one["service"]) for one in files.singles(files.subject)) + 1e-9
    )
    assert shows(share or "0.000000", 100 * float(worst["service"]))
    assert not cut_off or items(cut_off) == worst["cut_off"].split("; ")


@claim(r"(\d+) other single outages? (?:is|are) just as bad")
def just_as_bad(files, count):
    services = [float(one["service"]) for one in files.singles(files.subject) if one is not files.worst]
    assert int(count) == sum(service <= float(files.worst["service"]) + 1e-9 for service in services)


@claim(
    r"(?:The|Of the sites that it can do without, the) dearest to lose is (.*): the flows then cost ({N}) more(.*)"
)
def dearest_loss(files, element, extra, proviso):
    assert shows(extra, outage(files, element)["extra_cost"])
    assert shows(extra, max(float(one["extra_cost"] or 0) for one in files.singles(files.subject)))
    assert proviso or not files.network["service_levels"]


def exposed(files, design):
    return [float(one["unmet_demand"]) for one in files.singles(design) if one["exposed"] == "true"]


@claim(
    r"Without (?:the lane )?(.*) you (?:last ({N}) days?|run short at once)"
    r"(?:, and it takes ({N})(?: days?)? to recover)?(, the closest call|, and no other part leaves less time)?"
)
def time_to_survive(files, name, time, recovery, rank):
    singles = files.singles(files.advised)
    (files.worst,) = (one for one in singles if one["element"] == re.sub(r" by (\w+)", r" (\1)", name))
    assert shows(time or "0.000000", files.worst["time_to_survive"])
    assert shows(recovery, files.worst["recovery_time"]) if recovery else not files.worst["recovery_time"]
    assert (files.worst["exposed"] == "true") == (not rank)
    if rank and not recovery:
        assert shows(time or "0", min(float(one["time_to_survive"] or "inf") for one in singles))


@claim(r"That loses ({N}) units?(?:, at a cost of ({N}))?")
def exposure(files, unmet, cost):
    most = max(exposed(files, files.advised))
    assert shows(unmet, most)
    assert shows(unmet, files.worst["unmet_demand"])
    assert (
        shows(cost, most * files.campaign["shortage_cost"]) if cost else "shortage_cost" not in files.campaign
    )


@claim(r"(\d+) other parts? also takes? longer to recover than you last")
def also_exposed(files, count):
    assert int(count) == len(exposed(files, files.advised)) - 1


@claim(r"You outlast every part's recovery, .*")
def not_exposed(files):
    assert not exposed(files, files.advised)


@claim(r"Lanes that are idle in normal times start after ({N}) days \(`reroute_delay`\)")
def reroute_delay(files, time):
    assert shows(time, files.campaign["reroute_delay"])


@claim(r"In a disruption, goods (may also take any lane|keep to) .* \(`reroute: (\w+)`\)")
def rerouting(files, rule, name):
    assert files.campaign["reroute"] == name == ("active" if rule == "keep to" else "free")


@claim(r"({WHEN}(?: and {WHEN})?), (as many parts are struck|from one to all) .*")
def counts_of_failures(files, whens, effect):
    assert len({one["hub_count"] for one in files.solved}) > 1
    for name in (files.row(files.cheapest, when)["disruption"] for when in items(whens)):
        (disruption,) = (one for one in files.campaign["disruptions"] if one["name"] == name)
        assert "probability" not in disruption
        assert ("count" in disruption) == effect.startswith("as many")


@claim(r"({DESIGN}) emits ({N})(?: \((.*)\))?(?:, for a carbon cost of ({N}))?")
def emits(files, called, total, shares, charge):
    lanes = {(one["from"], one["to"], one.get("mode")): one for one in files.network["lanes"]}
    sites = {one["id"]: one for one in files.network["suppliers"] + files.network["hubs"]}
    parts = dict.fromkeys(("production", "handling", "transport"), 0)
    for lane in files.design(called)["lanes"]:
        parts["transport"] += lane["flow"] * lanes[lane["from"], lane["to"], lane["mode"]]["emissions"]
        at_site = lane["flow"] * sites[lane["from"]]["emissions"]
        parts["production" if lane["from"][0] == "s" else "handling"] += at_site
    assert shows(total, sum(parts.values()))
    assert shows(charge or "0.000", files.network["carbon_price"] * sum(parts.values()))
    for share, part in re.findall(r"({N})% in (\w+)".format(**PARTS), shares):
        assert shows(share, 100 * parts[part] / sum(parts.values()))


@claim(r"No other design found emits less")
def none_is_cleaner(files):
    assert min(one["emissions"] for one in files.solved) >= files.cheapest["emissions"] * (1 - 1e-8)


@claim(
    r"The cleanest found is ({DESIGN}): it emits ({N}) \(({N})%\) less than the cheapest"
    r"(?:, has a resilience of ({N}) against ({N}) ({WHEN}),)? and ({COST})"
)
def cleanest(files, called, saving, share, theirs, ours, when, cost):
    design, own = files.design(called), files.cheapest["emissions"]
    assert design["emissions"] <= min(one["emissions"] for one in files.solved) * (1 + 1e-8)
    assert shows(saving, own - design["emissions"])
    assert shows(share, 100 * (1 - design["emissions"] / own))
    for said, one in ((theirs, design), (ours, files.cheapest)) if when else ():
        assert shows(said, files.figure(one, "resilience", when))
    files.compare_costs(cost, design, files.cheapest)


@claim(r"({WHEN}), (.*) (?:is|are) efficient in cost, resilience and emissions together")
def efficient_in_all_three(files, when, said):
    def aims(row):
        return float(row["cost"]), -float(row["resilience"]), float(row["emissions"])

    name = files.row(files.cheapest, when)["disruption"]
    rivals = [aims(row) for row in files.rows if row["disruption"] == name and row["resilience"]]
    for called in re.findall(PARTS["DESIGN"], said):
        own = aims(files.row(files.design(called), when))
        leads = ([mine - theirs for mine, theirs in zip(own, rival, strict=True)] for rival in rivals)
        assert not any(min(lead) >= 0 and max(lead) > 1e-6 for lead in leads)


@claim(
    r"({WHEN}), no product (?:fares|can fare) worse in ({DESIGN}) than “(.*)”"
    r"(?:, with a resilience of|: from) ({N})(?: at worst to ({N}) if it is served first)?"
)
def worst_product(files, when, called, product, low, high):
    own = files.row(files.design(called), when)
    rows = {
        row["product"]: row
        for row in files.table("products.csv")
        if (row["design"], row["disruption"]) == (own["design"], own["disruption"])
    }
    assert shows(low, min(float(row["resilience_low"]) for row in rows.values()))
    assert shows(low, rows[product]["resilience_low"])
    assert shows(high or low, rows[product]["resilience_high"])


ADVICE = (
    "To search for cleaner designs, set a `carbon_price`",
    "Give it a `recovery_time` to see if that is enough",
    "`hub_rule: none`, under `design`, lifts it",
    "To compare numbers of hubs on equal terms, give each part a `probability`",
)
