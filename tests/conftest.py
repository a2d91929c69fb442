import pickle
import signal

import pytest
from hypothesis import HealthCheck, settings

from preprocess.common.language import set_language
from preprocess.hydro.equivalent_river import EquivalentRiver
from tests.support import program

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def ctrl_c_is_heeded():
    """A shell starts background jobs with it ignored, and their children inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True, scope="session")
def each_river_is_fitted_once():
    """Many tests load the same plants. A fit is reused only if all that the river holds is equal."""
    fit, fits = EquivalentRiver._fit, {}

    def remembered(river):
        if (key := pickle.dumps(vars(river))) not in fits:
            fits[key] = fit(river)
        return fits[key].copy()

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(EquivalentRiver, "_fit", remembered)
        yield


@pytest.fixture(autouse=True)
def english(monkeypatch):
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    set_language("en")


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)
