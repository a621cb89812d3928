"""The design tasks of a campaign, and what each gives."""

from hubweave.model.design import Design, Variant, design_id
from hubweave.model.figures import WeakPoints
from hubweave.model.schema import Frozen
from hubweave.naming import token


class DesignTask(Frozen):
    """One solve. Its hub count is None for the φ* design, for its H design, and for reinforcement."""

    network: str
    variant: Variant
    hub_count: int | None = None

    @property
    def key(self) -> str:
        if self.variant == "reinforced":
            return f"{token(self.network)}-reinforced"
        return design_id(self.network, self.variant, self.hub_count)

    @property
    def basic(self) -> "DesignTask":
        return DesignTask(network=self.network, variant="basic", hub_count=self.hub_count)


class Outcome(Frozen):
    """What a task gave: one design, or any number of reinforced ones."""

    task: DesignTask
    designs: tuple[Design, ...]
    weak_points: tuple[WeakPoints, ...] = ()
