"""The fields of each kind of element, as the model has them."""

from typing import Any, get_args

from hubweave.model.network import Customer, Hub, Lane, Supplier
from hubweave.model.schema import Frozen

MODELS: dict[str, type[Frozen]] = {"suppliers": Supplier, "hubs": Hub, "customers": Customer, "lanes": Lane}
# From the name that users write to the attribute.
ATTRIBUTES = {
    kind: {field.alias or name: name for name, field in model.model_fields.items()}
    for kind, model in MODELS.items()
}
FIELDS = {kind: tuple(attributes) for kind, attributes in ATTRIBUTES.items()}


def _allows(annotation: Any, wanted: type) -> bool:
    return annotation is wanted or any(_allows(part, wanted) for part in get_args(annotation))


def _fields_of_type(wanted: type) -> frozenset[str]:
    fields = (item for model in MODELS.values() for item in model.model_fields.items())
    return frozenset(field.alias or name for name, field in fields if _allows(field.annotation, wanted))


NUMBER_FIELDS = _fields_of_type(float)
FLAG_FIELDS = _fields_of_type(bool)
