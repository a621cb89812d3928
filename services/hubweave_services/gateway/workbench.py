"""The parts that the routes work with."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request

from hubweave_services.gateway.children import Children
from hubweave_services.gateway.readings import Readings
from hubweave_services.gateway.runs import Runs
from hubweave_services.gateway.studies import Studies, Study


@dataclass(frozen=True)
class Workbench:
    studies: Studies
    readers: Children  # within limits of time and memory
    workers: Children  # for work that has a time limit of its own
    readings: Readings
    runs: Runs


async def _workbench(request: Request) -> Workbench:
    workbench: Workbench = request.app.state.workbench
    return workbench


Bench = Annotated[Workbench, Depends(_workbench)]


def _study(bench: Bench, name: str) -> Study:
    return bench.studies.get(name)


NamedStudy = Annotated[Study, Depends(_study)]
