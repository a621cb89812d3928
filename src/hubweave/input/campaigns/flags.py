"""The command's options, laid over a campaign file's settings."""

from dataclasses import dataclass
from typing import Any, get_args

from pydantic import ValidationError

from hubweave.errors import Problem
from hubweave.model.campaign import PAPER_DISRUPTIONS
from hubweave.model.disruption import Disruption, Target
from hubweave.model.places import KeyPath, Locate
from hubweave.text import listing, quoted, suggestion


@dataclass(frozen=True)
class Flags:
    """The options as they were typed; None where one was not given."""

    runs: str | None = None
    precision: float | None = None
    seed: int | None = None
    hubs: str | None = None
    variants: str | None = None
    disrupt: str | None = None
    time_limit: float | None = None
    gap: float | None = None
    engine: str | None = None
    units: str | None = None
    max_distance: float | None = None
    reinforce: str | None = None
    budget: float | None = None
    target_resilience: float | None = None
    hub_rule: str | None = None
    max_changes: str | None = None
    objective: str | None = None
    levers: str | None = None
    span: float | None = None
    strict: bool | None = None


_SETTINGS: dict[str, tuple[str, ...]] = {
    **{name: (name,) for name in ("runs", "precision", "seed", "engine", "units")},
    **{
        name: ("design", name)
        for name in ("hubs", "variants", "time_limit", "gap", "hub_rule", "max_changes")
    },
    **{
        name: ("design", "reinforce", name) for name in ("budget", "target_resilience", "objective", "levers")
    },
    "reinforce": ("design", "reinforce", "against"),
}


class Overlay:
    """The settings with the flags applied, and for each value the flag or the line that it came from."""

    def __init__(self, data: dict[str, Any], in_file: Locate, flags: Flags) -> None:
        self.data = dict(data)
        self.notes: list[str] = []
        self.problems: list[Problem] = []
        self._in_file = in_file
        self._flagged: dict[KeyPath, str] = {}
        self._origins: list[int | None] | None = None  # each chosen disruption's position in the file
        for name, keys in _SETTINGS.items():
            if (value := getattr(flags, name)) is not None:
                self._apply(name, keys, value, flags)
        if flags.precision is not None and flags.runs is None:
            self.data["runs"] = "auto"
        if flags.disrupt is not None or flags.reinforce is not None:
            self._choose_disruptions(flags)

    def locate(self, keys: KeyPath) -> str:
        for flagged, flag in self._flagged.items():
            if keys[: len(flagged)] == flagged:
                return flag
        match keys:
            case ("disruptions", int(index), *rest) if self._origins is not None:
                origin = self._origins[index]
                return "--disrupt" if origin is None else self._in_file(("disruptions", origin, *rest))
        return self._in_file(keys)

    def _reinforcement(self) -> dict[str, Any] | None:
        design = self.data.get("design")
        reinforce = design.get("reinforce") if isinstance(design, dict) else None
        return reinforce if isinstance(reinforce, dict) else None

    def _apply(self, name: str, keys: tuple[str, ...], value: Any, flags: Flags) -> None:
        flag = "--" + name.replace("_", "-")
        if "reinforce" in keys and flags.reinforce is None and self._reinforcement() is None:
            remedy = "Name the disruption to reinforce against, as in --reinforce lanes."
            self.problems.append(Problem(flag, "applies only to reinforced designs", remedy))
            return
        if name in ("variants", "max_changes", "levers") or (
            name == "hubs" and any(letter.isdigit() for letter in str(value))
        ):
            value = _words(str(value))
        holder = self.data
        for key in keys[:-1]:
            if not isinstance(inner := holder.get(key) or {}, dict):
                return  # validation reports it
            holder[key] = dict(inner)
            holder = holder[key]
        holder[keys[-1]] = value
        self._flagged[keys] = flag

    def _choose_disruptions(self, flags: Flags) -> None:
        try:
            stated = [
                Disruption.model_validate(item) for item in self.data.get("disruptions", PAPER_DISRUPTIONS)
            ]
        except (ValidationError, TypeError):
            return  # validation reports it
        known = [disruption.name for disruption in stated]
        wanted = known if flags.disrupt is None else list(dict.fromkeys(_words(flags.disrupt)))
        if flags.disrupt is not None and not wanted:
            self.problems.append(Problem("--disrupt", "is empty", "Name disruptions, as in hubs,lanes."))
        choices = list(dict.fromkeys([*known, *get_args(Target)]))
        named = self._reinforce_against(flags.reinforce, choices, wanted)
        wanted = list(dict.fromkeys([*wanted, *named]))
        for name in wanted:
            if name not in choices:
                remedy = suggestion(name, choices, f"Choose from {listing(choices)}.")
                flag = "--reinforce" if name in named else "--disrupt"
                self.problems.append(Problem(flag, f"there is no disruption {quoted(name)}", remedy))
        self._origins = [known.index(name) if name in known else None for name in wanted]
        self.data["disruptions"] = [
            {"name": name, "target": name if name in choices else "hubs"}
            if origin is None
            else stated[origin]
            for name, origin in zip(wanted, self._origins, strict=True)
        ]

    def _reinforce_against(self, flag: str | None, choices: list[str], wanted: list[str]) -> list[str]:
        """The disruptions that the flag names. Without it, the file's must all be wanted."""
        if (reinforce := self._reinforcement()) is None:
            return []
        if flag is not None:
            reinforce["against"] = named = [flag] if flag in choices else _words(flag) or [flag]
            added = (name for name in dict.fromkeys(named) if name in choices and name not in wanted)
            self.notes += [
                f"The disruption {quoted(name)} is added, as --reinforce names it." for name in added
            ]
            return named
        against = reinforce.get("against")
        names = against if isinstance(against, list) else [against]
        if left_out := [name for name in names if name in choices and name not in wanted]:
            self.data["design"] = self.data["design"] | {"reinforce": None}
            self.notes.append(f"No design is reinforced, as --disrupt leaves out {quoted(left_out[0])}.")
        return []


def _words(text: str) -> list[str]:
    return [word.strip() for word in text.split(",") if word.strip()]
