"""A report in headless Chromium, with all that it logs and asks for."""

import shutil
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from unittest import mock

import pytest
from playwright.sync_api import Page, sync_playwright

from warehouse.report import page as report_page
from warehouse.report import write_report

_QUIET = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]


@dataclass
class Visit:
    page: Page
    errors: list[str] = field(default_factory=list)
    requests: list[str] = field(default_factory=list)


@contextmanager
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.skip("Chromium is not on PATH; install it to test the report in a browser")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=_QUIET)
        yield browser
        browser.close()


def write_without_charts(connection, path):
    """The browser takes seconds to draw them, and again at each change of width."""
    sections = [replace(one, charts=lambda _: ()) for one in report_page.all_sections()]
    with mock.patch.object(report_page, "all_sections", return_value=sections):
        write_report(connection, path)


@contextmanager
def visiting(browser, path):
    """The browser is offline, so a request would be noted and go nowhere."""
    with browser.new_context(offline=True, viewport={"width": 1200, "height": 900}) as context:
        context.set_default_timeout(120_000)
        visit = Visit(context.new_page())
        visit.page.on("console", lambda one: one.type == "error" and visit.errors.append(one.text))
        visit.page.on("pageerror", lambda error: visit.errors.append(str(error)))
        visit.page.on("request", lambda request: visit.requests.append(request.url))
        visit.page.goto(path.as_uri())
        yield visit
