import pytest

from tests.input.files import Desk


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)
