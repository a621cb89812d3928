"""The gateway's own settings, from `HUBWEAVE_GATEWAY_*` environment variables, and its limits."""

from pathlib import Path

from pydantic import Field, FilePath, SecretStr
from pydantic_settings import BaseSettings, SettingsConfigDict

from hubweave.errors import InputError, Problem

DEFAULT_PORT = 8642
WORK = ".workbench"  # the folder, beside the studies, of the lock, the private bus and uploads on their way
SHORTEST_TOKEN = 16
MAX_STUDIES = 1_000
MAX_FILES = 200  # in one study, apart from its runs
MAX_STUDY_BYTES = 10**9  # of those files; likewise of all that a zip unpacks to
MAX_ZIP_ENTRIES = 5_000
MAX_TEXT_BYTES = 2 * 10**6  # of a request that is no upload, and of a campaign file that the page edits
MAX_RUNNING = 20  # runs at one time
READING_SECONDS = 180
READING_BYTES = 4 * 10**9


class GatewaySettings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="HUBWEAVE_GATEWAY_", env_ignore_empty=True, frozen=True)

    studies: Path = Path("studies")
    address: str = "127.0.0.1"  # to listen on
    port: int = Field(default=DEFAULT_PORT, ge=0, le=65_535)
    hosts: str = ""  # the names by which it is reached, besides those of loopback; with commas
    token: SecretStr | None = None
    token_file: FilePath | None = None

    @property
    def host_names(self) -> frozenset[str]:
        named = (name.strip().lower() for name in self.hosts.split(","))
        return frozenset({"localhost", "127.0.0.1", "[::1]", *filter(None, named)})

    def stated_token(self) -> str:
        token = self.token.get_secret_value() if self.token else ""
        token = (self.token_file.read_text("utf-8", errors="replace") if self.token_file else token).strip()
        if len(token) < SHORTEST_TOKEN or not (
            token.isascii() and token.replace("-", "").replace("_", "").isalnum()
        ):
            cause = f"the gateway needs a token of at least {SHORTEST_TOKEN} letters and digits"
            remedy = "Set it, or HUBWEAVE_GATEWAY_TOKEN_FILE. On your own machine, use `hubweave web`."
            raise InputError(Problem("HUBWEAVE_GATEWAY_TOKEN", cause, remedy))
        return token
