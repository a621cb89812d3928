"""The schemas from which the page makes its forms, so that a new field needs no new form."""

from typing import Any, get_args

from pydantic import BaseModel, create_model

from hubweave.input.fields import MODELS, NUMBER_FIELDS
from hubweave.input.options import NETWORK_SETTINGS, MatrixField, ReadingOptions, Role
from hubweave.model.campaign import Settings
from hubweave.model.cases import Cases
from hubweave.model.greenfield import Question


def schemas() -> dict[str, Any]:
    """One JSON Schema, with a property for each thing that has a form, and the lists that the page offers."""
    parts: dict[str, Any] = {
        "campaign": Settings,
        "cases": Cases,
        "network": ReadingOptions,
        "greenfield": Question,
    }
    forms: type[BaseModel] = create_model("Forms", **parts | MODELS)
    return forms.model_json_schema() | {
        "network_settings": list(NETWORK_SETTINGS),
        "roles": get_args(Role),
        "matrix_fields": get_args(MatrixField),
        "number_fields": sorted(NUMBER_FIELDS),
    }
