"""Faults to put into a real service at an exact place: `platform.add(role, fault=NAME)`."""

import asyncio
import os
import signal
import time

from hubweave.errors import InputError, Problem
from hubweave_services.runtime.serving import service_type
from hubweave_services.runtime.store import Store

CURSED_SEED = 666


def die(role):
    """Killed after the first thing that a job stores, with the rest of the job undone."""

    def dying(write):
        async def write_then_die(*arguments, **options):
            await write(*arguments, **options)
            os.kill(os.getpid(), signal.SIGKILL)

        return write_then_die

    if role == "generator":
        from hubweave_services.generator import service

        service._queue = dying(service._queue)
    else:
        Store.record = dying(Store.record)


def cursed(role):
    """One campaign's jobs kill the worker every time, after so long that any other job in hand is struck too."""
    service, handle = service_type(role), service_type(role).handle

    async def handle_or_die(self, store, job, body):
        if (await store.submission()).definition.seed == CURSED_SEED:
            await asyncio.sleep(0.2)
            os.kill(os.getpid(), signal.SIGKILL)
        await asyncio.sleep(0.3)
        await handle(self, store, job, body)

    service.handle = handle_or_die


def awkward(role):
    """By the seed: a three-hub solve raises (666), any solve hangs (667), a two-hub one takes 5 s (668),
    or any is refused (669).
    """
    from hubweave.running import solving

    solve = solving.solve_task

    def solve_awkwardly(settings, network, task, *more):
        print(f"solving {task.key} with seed {settings.seed}", flush=True)
        if settings.seed == CURSED_SEED and task.hub_count == 3:
            raise ArithmeticError("the solver broke")
        if settings.seed == CURSED_SEED + 1:
            time.sleep(600)
        if settings.seed == CURSED_SEED + 2 and task.key.endswith("basic-2"):
            time.sleep(5)
        if settings.seed == CURSED_SEED + 3:
            raise InputError(Problem("products", "there are too many", "Pick some."))
        return solve(settings, network, task, *more)

    solving.solve_task = solve_awkwardly


def stutter(role):
    """Each job's batches are queued backwards, and then again."""
    from hubweave_services.generator import service

    queue, handle, held = service._queue, service.GeneratorService.handle, []

    async def hold(store, body):
        held.append(body)

    async def handle_then_queue(self, store, job, body):
        held.clear()
        await handle(self, store, job, body)
        for batch in [*reversed(held), *held]:
            await queue(store, batch)

    service._queue, service.GeneratorService.handle = hold, handle_then_queue
