"""What all messages share."""

from typing import Annotated, Literal, get_args

from pydantic import Field

from hubweave.model.schema import Frozen

CampaignId = Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]{1,64}$")]
DesignId = Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]{1,100}$")]

# A release that changes any number that workers compute, or any message between them, takes the next format.
# Each format has queues and ledgers of its own, so two releases never share a campaign's work.
WorkFormat = Literal[1, 2, 3]
FORMATS: tuple[WorkFormat, ...] = get_args(WorkFormat)[::-1]  # the latest first
FORMAT, EARLIER_FORMATS = FORMATS[0], FORMATS[1:]


class Message(Frozen):
    """For other tools. It only ever gains fields."""

    format: Literal[1] = 1
    campaign: CampaignId


class WorkMessage(Frozen):
    """Between the services."""

    format: WorkFormat = FORMAT
    campaign: CampaignId
