"""What reinforcement makes as small as it can: the loss."""

from dataclasses import dataclass

from hubweave.model.campaign import Settings, Simulation
from hubweave.model.disruption import Disruption
from hubweave.simulation.sampling.draws import key_of


@dataclass(frozen=True)
class Threat:
    disruption: Disruption
    share: float  # of the mean resilience
    price: float | None  # of a unit of demand that is unmet in each such disruption


@dataclass(frozen=True)
class Goal:
    """The loss is 1 less the mean resilience, or if `in_money` the expected cost of shortages."""

    threats: tuple[Threat, ...]
    simulation: Simulation
    in_money: bool = False

    @classmethod
    def of(cls, settings: Settings, *purpose: str) -> "Goal":
        """With a purpose, its random numbers are not the campaign's."""
        assert settings.design.reinforce is not None
        threats = tuple(
            Threat(disruption, share, settings.price_of_shortage(disruption))
            for disruption, share in settings.reinforced_against()
            if share
        )
        given = {name: getattr(settings, name) for name in Simulation.model_fields}
        seed = key_of(settings.seed, *purpose) if purpose else settings.seed
        simulation = Simulation(**given | {"seed": seed, "engine": "flow"})
        return cls(threats, simulation, settings.design.reinforce.objective == "total_cost")
