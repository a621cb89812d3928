"""Schemathesis holds the routes against their OpenAPI description."""

import pytest
import schemathesis
from hypothesis import Phase, given, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

pytestmark = pytest.mark.slow

CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]


def test_generated_requests_get_the_answers_that_are_described(gateway, api):
    schema = schemathesis.openapi.from_dict(api.get("/openapi.json").json())
    operations = [result.ok() for result in schema.get_all_operations()]
    assert len(operations) > 20
    for number, operation in enumerate(operations):
        try_operation(gateway, operation, f"generated-{number}")


def try_operation(gateway, operation, name):
    revision = gateway.api.get(gateway.api.study(name)).json()["revision"]
    headers = {"Authorization": f"Bearer {gateway.token}"}

    @settings(max_examples=5, phases=[Phase.generate], database=None)
    @given(operation.as_strategy())
    def check(case):
        case.call_and_validate(gateway.origin, headers=headers, checks=CHECKS, timeout=200)
        if "name" in (case.path_parameters or {}) and operation.label != "POST /api/v1/studies/{name}/runs":
            case.path_parameters["name"] = name  # and again, past the refusal of an unknown study
            if isinstance(case.body, dict) and "revision" in case.body:
                case.body["revision"] = revision
            case.call_and_validate(gateway.origin, headers=headers, checks=CHECKS, timeout=200)

    check()
