"""Run All, as a reader does it."""

import os
import re
import secrets
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.workflow


def announced_address(server):
    for line in server.stderr:
        address = re.search(r"http://127.0.0.1:[1-9]\d*/lab", line)
        if address:
            return address[0]
    pytest.fail("JupyterLab ended before it announced an address")


@pytest.fixture
def lab(root, tmp_path):
    """Yield the address of a notebook in a JupyterLab of its own, on a free loopback port."""
    shutil.copytree(root / "notebooks", tmp_path / "notebooks")
    token = secrets.token_hex()
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    options = [
        "--no-browser",
        "--ip=127.0.0.1",
        "--port=0",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    if os.geteuid() == 0:
        options.append("--allow-root")
    with subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *options],
        cwd=tmp_path / "notebooks",
        env=os.environ | {"HOME": str(tmp_path), "PATH": path, "JUPYTER_TOKEN": token},
        stderr=subprocess.PIPE,
        text=True,
    ) as server:
        try:
            yield f"{announced_address(server)}/tree/{{}}.ipynb?token={token}"
        finally:
            server.terminate()


def test_run_all_shows_the_exhibits_and_the_verdicts(browser, lab, tmp_path):
    page = browser.new_page(viewport={"width": 1280, "height": 6000})
    page.set_default_timeout(180_000)
    page.goto(lab.format("barzilai_borwein_tables"))
    page.get_by_text("| Idle").wait_for()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.get_by_text("Run All Cells", exact=True).click()
    outputs = page.locator(".jp-OutputArea-output")
    outputs.filter(has_text="The factor reaches").wait_for()
    expect(outputs.locator("img")).to_have_count(3)
    expect(outputs.locator("td .published").first).to_contain_text("138.3")
    page.screenshot(path=tmp_path / "run-all.png")
