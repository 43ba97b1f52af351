import shutil

import pytest
from playwright.sync_api import sync_playwright

from workflow.runs import checkout, finished, installed  # noqa: F401 (fixtures)


@pytest.fixture(scope="module")
def browser():
    paths = [shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome")]
    found = [path for path in paths if path]
    if not found:
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found[0])
