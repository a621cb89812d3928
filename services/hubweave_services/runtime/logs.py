"""One JSON object a line on standard error, with the campaign and job in hand."""

import json
import logging
import sys
from contextvars import ContextVar
from datetime import UTC, datetime

campaign: ContextVar[str | None] = ContextVar("campaign", default=None)
job: ContextVar[str | None] = ContextVar("job", default=None)


class JsonFormatter(logging.Formatter):
    def __init__(self, service: str) -> None:
        super().__init__()
        self._service = service

    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "service": self._service,
            "topic": "compiling" if record.name.startswith("hubweave.kernels") else None,
            "campaign": campaign.get(),
            "job": job.get(),
            "message": record.getMessage(),
            "traceback": self.formatException(record.exc_info) if record.exc_info else None,
        }
        return json.dumps({key: value for key, value in entry.items() if value is not None})


def log_as_json(service: str, level: str) -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(JsonFormatter(service))
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("hubweave_services").setLevel(level.upper())
    logging.getLogger("hubweave.kernels").setLevel(logging.INFO)  # `hubweave run` shows these lines
    logging.captureWarnings(True)
