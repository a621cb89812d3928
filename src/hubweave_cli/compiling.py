"""Fills Numba's cache."""

from hubweave.errors import HubweaveError
from hubweave_services.runtime.processes import has_unix_processes, start_child


def compile_everything() -> None:
    """The design solver and the rest share no code, so they compile side by side."""
    child = start_child(_compile_design) if has_unix_processes() else None
    from hubweave.reinforcement.warmup import warm_up_search
    from hubweave.simulation.warmup import warm_up_evaluation, warm_up_products, warm_up_sampling

    warm_up_sampling()
    warm_up_evaluation()
    warm_up_products()
    warm_up_search()
    if child is None:
        _compile_design()
        return
    child.join()
    if child.exitcode:
        raise HubweaveError("the design solver could not be compiled")


def _compile_design() -> None:
    from hubweave.design.warmup import warm_up, warm_up_products

    warm_up()
    warm_up_products()
