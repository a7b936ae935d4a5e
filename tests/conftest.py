import gc
import os
import tempfile

import pytest
from hypothesis import HealthCheck, settings

from calcsheets.cli.main import main
from tests.support import needs

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

gc.set_threshold(200_000)  # as the command does: frequent collections cost a tenth of the time

# No test may rest on the terminal that starts it, or on a font that an earlier run left in the user's cache.
_CACHE = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
os.environ |= {"XDG_CACHE_HOME": _CACHE.name, "COLUMNS": "80"}
for _name in ("FORCE_COLOR", "NO_COLOR", "TTY_COMPATIBLE", "SOURCE_DATE_EPOCH"):
    os.environ.pop(_name, None)

SLOW_FIXTURES = {"cases", "pages", "ran", "workbooks"}  # each runs LibreOffice or a notebook, once for its module
UNUSED_IN_CHROMIUM = (
    # The pop-ups of the address bar, which every new window would load, at over a second each time.
    *("WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "WebUIOmniboxFullPopup", "PreloadTopChromeWebUI"),
    # Chromium heeds only the last such list, so this repeats what Playwright turns off.
    *("AimEnabled", "AvoidCorsURLLoaderRestartOnRedirect", "AvoidUnnecessaryBeforeUnloadCheckSync"),
    *("DestroyProfileOnBrowserClose", "HttpsFirstBalancedModeAutoEnable", "HttpsUpgrades", "LensOverlay"),
    *("MediaRouter", "NetworkTimeServiceQuerying", "OptimizationHints", "PaintHolding", "PreconnectToSearch"),
    *("SuppressFullscreenFromUnfocusedView", "TcpPortRandomizationWin", "ThirdPartyStoragePartitioning"),
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keeps the tests of one slow fixture on one worker, or each worker would build it."""
    for item in items:
        if SLOW_FIXTURES.intersection(item.fixturenames):
            item.add_marker(pytest.mark.xdist_group(item.path.stem))


def pytest_collection_finish():
    """The modules and the tests themselves last to the end, so no collection need look at them again."""
    gc.freeze()


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder, and returns its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        captured = capsys.readouterr()
        return status, captured.out, captured.err

    return call


@pytest.fixture(scope="session")
def browser():
    path = needs("chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", f"--disable-features={','.join(UNUSED_IN_CHROMIUM)}"]
        chromium = playwright.chromium.launch(executable_path=path, args=flags)
        yield chromium
        chromium.close()
