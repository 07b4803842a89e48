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


@pytest.fixture
def program_at_hand(monkeypatch, tmp_path):
    """Lets the Python package find the program, and moves to a folder of the test's own."""
    for key, value in support.environment().items():
        monkeypatch.setenv(key, value)
    monkeypatch.chdir(tmp_path)
