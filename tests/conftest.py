import pytest

import cases
import support


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.h5"


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    """The result of cases.everything() on one rank."""
    return support.run(cases.everything(), tmp_path_factory.mktemp("unbroken") / "out.h5")
