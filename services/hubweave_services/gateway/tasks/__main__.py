"""A child of the gateway. It answers one task after another, until its input ends.

A task whose last parameter is `report` gets a function there, by which it tells the gateway of its progress.
"""

import gc
import logging
import os
import pickle
import signal
import sys
from contextlib import suppress
from functools import partial
from importlib import import_module
from inspect import signature
from typing import Any

from hubweave.errors import HubweaveError, InputError
from hubweave_services.runtime.logs import log_as_json
from hubweave_services.runtime.processes import die_with_parent, has_unix_processes


def main(first: str, most_bytes: int) -> None:
    if has_unix_processes():
        die_with_parent()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # a terminal's Ctrl-C is for the gateway
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing that a library prints gets among the answers
    log_as_json("gateway", "warning")
    gc.set_threshold(50_000)
    if most_bytes and sys.platform == "linux" and has_unix_processes():
        import resource

        with suppress(ValueError):  # a lower limit is in force
            resource.setrlimit(resource.RLIMIT_DATA, (most_bytes, most_bytes))

    def send(kind: str, value: Any) -> None:
        answers.write(pickle.dumps((kind, value)))
        answers.flush()

    import_module(f"{__package__}.{first}")
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        task, arguments = pickle.load(sys.stdin.buffer)
        module, function = task.split(".")
        try:
            work = getattr(import_module(f"{__package__}.{module}"), function)
            takes_report = "report" in signature(work).parameters
            send("answer", work(*arguments, *[partial(send, "progress")] * takes_report))
        except InputError as error:
            send("error", InputError(*error.problems))
        except (HubweaveError, OSError) as error:
            send("error", HubweaveError(str(error)))
        except MemoryError:
            send("exhausted", None)
        except Exception as error:
            logging.getLogger(__name__).exception("%s failed", task)
            send(
                "error",
                HubweaveError(f"Hubweave failed ({type(error).__name__}). The gateway's log has more."),
            )


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
