import gc
import os
import pickle
import signal

import pandas as pd
import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from model import tidy
from preprocess.common.language import language, set_language
from preprocess.hydro import plant_study
from preprocess.hydro.equivalent_river import EquivalentRiver
from preprocess.study import load, reader
from tests.support import OUTSIDE, ROOT, program

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out the tests marked slow")


def is_slow(item):
    return item.get_closest_marker("slow") or "browser" in item.fixturenames


def pytest_collection_modifyitems(config, items):
    if config.getoption("--quick"):
        config.hook.pytest_deselected(items=list(filter(is_slow, items)))
        items[:] = [item for item in items if not is_slow(item)]
    gc.freeze()  # or each collection would go through all that the imports have made
    gc.set_threshold(100_000)


@pytest.fixture(autouse=True, scope="session")
def loops_are_compiled_once(request, tmp_path_factory):
    """In a long run, two workers each compile half of the loops while the rest wait for their copies."""
    from model import api

    if len(request.session.items) < 1000 or "PYTEST_XDIST_WORKER" not in os.environ:
        return
    scenario, shared = ROOT / "scenarios" / "costa-rica.yaml", tmp_path_factory.getbasetemp().parent
    halves = [("simulate", {}), ("adequacy", {"samples": 2, "worth": False})]
    for command, options in halves[:: -1 if os.environ["PYTEST_XDIST_WORKER"] == "gw1" else 1]:
        with FileLock(shared / f"{command}.lock"):
            if not (shared / command).exists():
                getattr(api, command)(scenario, **options)
                (shared / command).touch()


@pytest.fixture(autouse=True, scope="session")
def each_fixed_study_is_read_once():
    """No test changes the bundled studies or the outside data."""
    studies = {}

    def remembered(path, *more):
        if not any(map(path.resolve().is_relative_to, (ROOT / "data", OUTSIDE.resolve()))):
            return reader.read_sheets(path, *more)
        if (key := (path, language(), *more)) not in studies:
            studies[key] = reader.read_sheets(path, *more)
        return studies[key][0], list(studies[key][1])

    with pytest.MonkeyPatch.context() as patch:
        for module in (load, plant_study):
            patch.setattr(module, "read_sheets", remembered)
        yield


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


@pytest.fixture(autouse=True, scope="module")
def text_is_kept_either_way(request):
    """pandas keeps text in pyarrow where that is installed, as it is with PyPSA. Some tests run each way."""
    in_arrow = any(
        request.path.is_relative_to(ROOT / "tests" / name) for name in ("model", "cases")
    )
    tidy._labels.cache_clear()
    with pd.option_context("mode.string_storage", "auto" if in_arrow else "python"):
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
        # With no emulated GPU, and no pages for each window's own toolbar, a page opens in 40% of the time.
        unused = (
            "WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI,SpareRendererForSitePerProcess"
        )
        flags = ["--disable-gpu", "--disable-software-rasterizer", f"--disable-features={unused}"]
        yield playwright.chromium.launch(executable_path=path, args=flags)
