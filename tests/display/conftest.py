import shutil
from xml.etree import ElementTree

import pytest

import revise

NASTY = [
    "<script>window.hacked=1</script>",
    "\"><img src=x onerror='hacked=1'>",
    "$a^{$ & $\\frac$",
]


@pytest.fixture
def cycle(models):
    """The cell cycle with two faulty rules, and its data."""
    folder = models / "cell-cycle"
    data = [revise.observations(folder / f"{kind}.csv", kind=kind) for kind in ("stable", "sync")]
    return revise.load(folder / "faulty.bnet"), data


@pytest.fixture
def nasty():
    """A model to repair, whose names would do harm if they were read as markup."""
    rules = {"a": revise.Rule.parse("b & c")}
    model = revise.Model(("a", "b", "c"), rules, dict(zip("abc", NASTY, strict=True)))
    rows = [{"id": "<b>row</b>", "a": 1, "b": 1, "c": 0}]
    return model, revise.observations(rows, kind="stable")


@pytest.fixture
def texts():
    """The strings that a picture shows."""

    def read(picture):
        elements = ElementTree.fromstring(picture.svg).iter("{http://www.w3.org/2000/svg}text")
        return [element.text for element in elements]

    return read


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("chromium is not on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield browser
        browser.close()


@pytest.fixture
def page(browser):
    opened = browser.new_page(viewport={"width": 1200, "height": 1400})
    yield opened
    opened.close()
