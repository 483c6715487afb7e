import json
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright
from serving import HARD, Server

import tokenswap

CHROMIUM = shutil.which("chromium")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not installed")
expect.set_options(timeout=90_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("data"), "--workers=1") as running:
        yield running


@pytest.fixture
def page(browser, server):
    page, requests, errors = browser.new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(server.url)
    page.wait_for_selector("#example option", state="attached")
    yield page
    page.close()
    assert not errors
    assert all(url.removeprefix("blob:").startswith(server.url) for url in requests)


def press_on(page, control, key="Enter"):
    """Reach the control with the Tab key alone."""
    for _ in range(40):
        if page.evaluate("document.activeElement.id") == control:
            return page.keyboard.press(key)
        page.keyboard.press("Tab")
    raise AssertionError(f"{control} cannot be reached from the keyboard")


def test_solve_step_play_and_download_from_the_keyboard(page, browser):
    press_on(page, "solve")
    expect(page.locator("#status")).to_have_text("optimal: cost 34, lower bound 34")
    expect(page.locator("#position")).to_contain_text("0 of 34 swaps")
    press_on(page, "forward")
    expect(page.locator("#position")).to_contain_text("1 of 34 swaps, cost 1")
    press_on(page, "play")
    expect(page.locator("#position")).not_to_contain_text("1 of 34 swaps, cost 1")
    press_on(page, "play")
    expect(page.locator("#play")).to_have_text("Play")
    press_on(page, "step", "End")
    expect(page.locator("#position")).to_contain_text("34 of 34 swaps, cost 34")
    files = []
    for part in ("result", "proof"):
        with page.expect_download() as download:
            press_on(page, f"get-{part}")
        files.append(json.loads(download.value.path().read_text()))
    assert tokenswap.verify(tokenswap.generate("happy-leaf"), *files).proven_optimal

    shared = browser.new_page()
    shared.goto(page.locator("#link").get_attribute("href"))
    expect(shared.locator("#status")).to_contain_text("optimal: cost 34")
    shared.close()


def test_live_figures_and_cancel(page):
    page.fill("#instance", json.dumps(HARD))
    page.fill("#seconds", "600")
    page.click("#solve")
    expect(page.locator("#status")).to_contain_text("running: cost")
    page.click("#cancel")
    expect(page.locator("#status")).to_contain_text("cancelled, feasible: cost")
    expect(page.locator("#play")).to_be_enabled()
    expect(page.locator("#get-proof")).to_be_disabled()


def test_uploaded_names_stay_text(page):
    data = {"edges": [["<b>", "<img>"]], "start": {"<b>": "<img>", "<img>": "<b>"}}
    file = {"name": "i.json", "mimeType": "text/plain", "buffer": json.dumps(data).encode("utf-16")}
    page.set_input_files("#upload", file)
    expect(page.locator("#instance")).to_have_value(json.dumps(data))
    page.click("#solve")
    page.click("#forward")
    expect(page.locator("#position")).to_contain_text("last swap <b>")
    expect(page.locator("#board")).to_contain_text("<img>: <img>")
    page.fill("#instance", json.dumps(data | {"<b>": 1}))
    page.click("#solve")
    expect(page.locator("#error")).to_contain_text("unknown key '<b>'")
    assert page.locator("b, img").count() == 0


def test_the_page_asks_for_the_access_token(browser, tmp_path):
    with Server(tmp_path, "--workers=1", TOKENSWAP_TOKEN="sesame") as server:
        page = browser.new_page()
        page.goto(server.url)
        page.wait_for_selector("#example option", state="attached")
        page.click("#solve")
        page.fill("#token", "sesame")
        page.click("#solve")
        expect(page.locator("#status")).to_contain_text("optimal")
        page.close()
