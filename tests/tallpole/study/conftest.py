import pytest

from tests.tallpole.study import rigs


@pytest.fixture(autouse=True)
def no_pictures(request, monkeypatch):
    """Drawing takes longer than these studies do, so only the tests that ask for `pictures` draw."""
    if "pictures" not in request.fixturenames:
        monkeypatch.setattr("tallpole.study.publishing._draw", lambda study: None)


@pytest.fixture
def pictures():
    return None


@pytest.fixture(scope="session")
def week_reference(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tallpole.study.publishing._draw", lambda study: None)
        return rigs.study(tmp_path_factory.mktemp("week"), rigs.EXPEDITE)
