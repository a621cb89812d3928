"""What all messages share."""

from typing import Annotated, Literal

from pydantic import Field

from hubweave.model.schema import Frozen

CampaignId = Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]{1,64}$")]
DesignId = Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]{1,100}$")]


class Message(Frozen):
    format: Literal[1] = 1
    campaign: CampaignId
