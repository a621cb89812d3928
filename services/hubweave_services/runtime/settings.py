"""Settings of services and commands, from `HUBWEAVE_*` environment variables."""

import re
from typing import Any, TypeVar

from pydantic import ByteSize, Field, FilePath, SecretStr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from hubweave.errors import InputError, Problem

DEFAULT_URL = "nats://127.0.0.1:4222"

Some = TypeVar("Some", bound=BaseSettings)


class BusSettings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="HUBWEAVE_", env_ignore_empty=True, frozen=True)

    nats_url: SecretStr | None = None  # one address, or several with commas; it may hold a password
    nats_token: SecretStr | None = None
    nats_token_file: FilePath | None = None
    nats_user: str | None = None
    nats_password: SecretStr | None = None
    nats_password_file: FilePath | None = None
    nats_creds: FilePath | None = None
    nats_tls_ca: FilePath | None = None
    nats_tls_cert: FilePath | None = None
    nats_tls_key: FilePath | None = None
    nats_server: str | None = None  # the program that `hubweave run` starts, instead of the packaged one

    replicas: int = Field(default=1, ge=1, le=5)
    retention_days: float = Field(default=7, gt=0, le=36_500)  # from a campaign's end
    events_max_bytes: ByteSize = ByteSize(512 * 2**20)  # 0 is no limit
    data_max_bytes: ByteSize = ByteSize(4 * 2**30)
    scenario_queue: int = Field(default=64, ge=1)  # batches that may wait for an evaluator
    batch_bytes: int = Field(default=700_000, ge=100, le=900_000)
    ack_wait: float = Field(default=20, ge=0.5, le=86_400)  # seconds of silence until a job moves on
    max_tries: int = Field(default=5, ge=1)
    drain_seconds: float = Field(default=0, ge=0, allow_inf_nan=False)  # for the job in hand, after SIGTERM

    metrics_host: str = "127.0.0.1"
    log_level: str = Field(default="INFO", pattern="^(?i:debug|info|warning|error)$")

    @property
    def servers(self) -> list[str]:
        urls = self.nats_url.get_secret_value() if self.nats_url else DEFAULT_URL
        # A password may hold commas.
        parts = re.split(r",\s*(?=\w+://)" if "@" in urls else r",\s*", urls.strip())
        return [url if "://" in url else f"nats://{url}" for url in parts]

    @property
    def address(self) -> str:
        """The servers, safe to show."""
        return ",".join(re.sub(r"://.*@", "://", url, flags=re.DOTALL) for url in self.servers)


def load_settings(**overrides: Any) -> BusSettings:
    return from_environment(BusSettings, **overrides)


def from_environment(kind: type[Some], **overrides: Any) -> Some:
    """The environment's settings, under the overrides that are not None. Errors never repeat a value."""
    try:
        return kind(**{key: value for key, value in overrides.items() if value is not None})
    except ValidationError as error:
        remedy = "Correct the variable, or unset it."
        problems = (
            Problem(f"{kind.model_config.get('env_prefix')}{one['loc'][0]}".upper(), one["msg"], remedy)
            for one in error.errors()
        )
        raise InputError(*problems) from None
