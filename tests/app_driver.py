"""A real app server on loopback, and a planner at a real Chromium."""

import os
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect

ROOT = Path(__file__).parents[1]
PATIENCE = 300  # seconds; the first run on a computer compiles


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.1)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def serving(arguments, port, log, **variables):
    """Runs Python with the arguments until it is left, and yields the app's address."""
    variables = os.environ | {"STREAMLIT_SERVER_HEADLESS": "true"} | variables
    command = [sys.executable, *map(str, arguments)]
    with (
        log.open("wb") as file,
        subprocess.Popen(command, stdout=file, stderr=file, cwd=ROOT, env=variables) as server,
    ):
        try:
            wait_until(lambda: server.poll() is not None or _listens(port))
            assert server.poll() is None, log.read_text(encoding="utf-8")
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()


class Planner:
    """A browser of its own. `faults` has its script errors, and any request for another host."""

    def __init__(self, browser, address):
        self.faults = []
        self.context = browser.new_context(viewport={"width": 1366, "height": 768})
        self.context.route(re.compile(f"^(?!{re.escape(address)}/)"), self._refuse)
        self.page = self.context.new_page()
        self.page.set_default_timeout(PATIENCE * 1000)
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.goto(address)

    def _refuse(self, route):
        self.faults.append(route.request.url)
        route.abort()

    def settle(self):
        """Until the script has answered the last click, what is shown may yet be replaced."""
        self.page.wait_for_selector("[data-test-script-state=notRunning]", state="attached")

    def reload(self):
        self.settle()
        self.page.reload()

    def visit(self, name):
        self._click(self.page.get_by_role("link", name=name, exact=True))

    def tab(self, name):
        self._click(self.page.get_by_role("tab", name=name, exact=True))

    def press(self, name):
        self._click(self.page.get_by_role("button", name=name, exact=True))

    def fill(self, label, text):
        field = self.page.get_by_label(label, exact=True)
        field.fill(text)
        field.press("Enter")

    def choose(self, label, option):
        field = self.page.get_by_role("combobox", name=label)
        self._click(field)
        field.fill(option)
        self.page.get_by_role("option", name=option, exact=True).click()

    def edit(self, column, text):
        """Type into the first row of the table on show, which is drawn on a canvas."""
        grid = self.page.get_by_test_id("stDataFrame")
        grid.locator("[role=gridcell]").first.wait_for(state="attached")
        self.settle()
        grid.click(position={"x": 60, "y": 50})
        for place in range(column + 1):
            grid.locator(f"#glide-cell-{place + 1}-0[aria-selected=true]").wait_for(
                state="attached"
            )
            self.page.keyboard.press("Enter" if place == column else "ArrowRight")
        editor = self.page.locator("#portal textarea")
        editor.fill(text)
        editor.press("Enter")

    def upload(self, label, *paths):
        uploader = self.page.get_by_test_id("stFileUploader").filter(has_text=label)
        uploader.locator("input[type=file]").set_input_files(paths)

    def download(self, name):
        self.press("Download")
        with self.page.expect_download() as download:
            self.press(name)
        self.page.keyboard.press("Escape")
        return download.value.path()

    def sees(self, text):
        self.page.get_by_text(text).filter(visible=True).first.wait_for()

    def sees_no_markup(self, text):
        """Nothing on the page is that text in bold, a formula, an emoji or a picture."""
        self.settle()
        made = self.page.locator(f":is(b, strong, tspan):text-is({text!r}), .katex, img")
        assert made.count() == 0
        assert "😄" not in self.page.inner_text("body")

    def sees_no(self, text):
        expect(self.page.get_by_text(text)).to_have_count(0, timeout=PATIENCE * 1000)

    def sees_figure(self, label, value):
        named = self.page.locator("dt").get_by_text(label, exact=True)
        self.page.locator(".figures div", has=named).get_by_text(value, exact=True).wait_for()

    def sees_row(self, *cells):
        pattern = re.compile(r"\s*".join(map(re.escape, cells)))
        self.page.locator("tr", has_text=pattern).first.wait_for()

    def _click(self, target):
        target.wait_for()
        self.settle()
        target.click()
