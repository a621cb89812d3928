"""How the gateway says no: an HTTP status, and problems that name the place, the cause and the remedy."""

from collections.abc import Iterable

from pydantic import BaseModel
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse

from hubweave.errors import MOST_PROBLEMS_SHOWN, Problem
from hubweave.text import printable


class Refused(BaseModel):
    problems: list[str]


class RefusalError(HTTPException):
    def __init__(self, status: int, place: str, cause: str, remedy: str) -> None:
        super().__init__(status, str(Problem(place, cause, remedy)))


def refusal(status: int, problems: Iterable[object]) -> JSONResponse:
    lines = [printable(str(problem)) for problem in problems]
    return JSONResponse({"problems": lines[:MOST_PROBLEMS_SHOWN]}, status)


def too_large(place: str, most_bytes: int) -> RefusalError:
    cause = f"it is larger than {most_bytes // 10**6:,} MB, which is the limit"
    return RefusalError(413, place, cause, "Leave out what the study does not need.")
