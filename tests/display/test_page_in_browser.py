"""The report as it is used: on a phone and a desktop, by pointer and keyboard, and printed."""

import random

import pytest

import revise
from tests.display.conftest import NASTY

LONG = [f"Microtubule_Depolymerization_{letter}" for letter in "ABCD"]
PAST_THE_EDGE = """selector => [...document.querySelectorAll(selector)]
    .filter(each => each.getBoundingClientRect().right > document.documentElement.clientWidth)
    .map(each => each.textContent)"""
VIEW_BOX = "document.querySelector('.revise-frame > svg').getAttribute('viewBox')"


@pytest.fixture(scope="module")
def fitted():
    """Four rules with long names, each of which needs another regulator to be enough."""
    first, second = "Abscisic_Acid_Receptor_One", "Abscisic_Acid_Receptor_Two"
    rules = dict.fromkeys(LONG, f"{first} & {second}") | {"sink": LONG[0]}
    rows = [{first: 1, second: 0, **dict.fromkeys(LONG[:n], "ON")} for n in (1, 2, 3, 4)]
    rows += [{first: 0, second: 0, **dict.fromkeys(LONG, "OFF")}]
    rows += [{first: 0, second: 0, "perturbation": f"{LONG[0]} KO", "sink": "ON"}]
    return revise.fit(rules, outcomes=rows, fix="sink", allow="functions", steps=3000, jobs=1)


@pytest.fixture(scope="module")
def address(fitted, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "fit.html"
    revise.report(fitted, path)
    return path.as_uri()


@pytest.fixture
def opened(page, address):
    complaints = []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(error))
    page.goto(address)
    yield page
    assert complaints == []


def panel(page):
    return page.locator(".revise-panel:visible")


@pytest.mark.parametrize("size", [(400, 800), (1200, 800)])
def test_the_answers_are_on_the_first_screen_and_nothing_is_off_it(opened, size):
    opened.set_viewport_size({"width": size[0], "height": size[1]})
    answers = opened.locator(".revise-answers")
    box = answers.bounding_box()
    assert answers.locator("b").count() == 4 and box["y"] + box["height"] < size[1]
    assert "1 of 15 outcomes" in answers.inner_text()
    assert opened.evaluate("document.documentElement.scrollWidth") <= size[0]
    assert opened.evaluate(PAST_THE_EDGE, "td, th, .revise-node") == []


def test_print_cuts_nothing(opened):
    opened.set_viewport_size({"width": 700, "height": 1100})  # A4 within its margins
    opened.emulate_media(media="print")
    assert opened.evaluate(PAST_THE_EDGE, "td, th, svg, .revise-node") == []
    assert opened.locator("input:visible").count() == 0


def test_print_cuts_no_column_of_a_long_path(page, models, tmp_path):
    path = revise.simulate(models / "cell-cycle/model.bnet", "CycD=1", update="async", steps=60)
    revise.report(path, tmp_path / "r.html")
    page.goto((tmp_path / "r.html").as_uri())
    page.set_viewport_size({"width": 700, "height": 1100})
    page.emulate_media(media="print")
    assert page.locator("th").count() > 40 and page.evaluate(PAST_THE_EDGE, "th, svg") == []


def test_a_negation_stays_on_the_line_of_its_name(page):
    page.set_content(revise.info({"x": "a & !b | !(c & d)"}, rules=True)._repr_html_())
    code = page.locator("code:has(.revise-unbroken)").first
    assert revise.Rule.parse(code.text_content()) == revise.Rule.parse("a & !b | !(c & d)")
    assert "!b" in code.locator(".revise-unbroken").all_text_contents()


def test_tables_sort_and_filter(opened):
    table = opened.locator("table").first
    gain = table.get_by_role("button", name="gain")
    gain.focus()
    for expected in (LONG[::-1], LONG):
        opened.keyboard.press("Enter")
        assert table.locator("td:first-child").all_inner_texts() == expected
    opened.get_by_label("Filter the rows").first.fill("ation_c")
    assert table.locator("td:first-child:visible").all_inner_texts() == [LONG[2]]


def test_the_network_by_pointer(opened):
    node = opened.locator(".revise-node.revised.measured.perturbed")
    node.click()
    shown = panel(opened).inner_text()
    assert all(part in shown for part in (LONG[0], "was", "now", "mends 4", "(the old rule)"))
    whole = opened.evaluate(VIEW_BOX)
    opened.get_by_label("Zoom in").click()
    opened.locator(".revise-frame > svg").scroll_into_view_if_needed()
    zoomed, box = opened.evaluate(VIEW_BOX), opened.locator(".revise-frame > svg").bounding_box()
    opened.mouse.move(box["x"] + 200, box["y"] + 60)
    opened.mouse.down()
    opened.mouse.move(box["x"] + 240, box["y"] + 80, steps=3)
    opened.mouse.up()
    assert len({whole, zoomed, opened.evaluate(VIEW_BOX)}) == 3 and panel(opened).count() == 1
    opened.get_by_label("Show the whole network").click()
    assert opened.evaluate(VIEW_BOX) == whole and panel(opened).count() == 0


def test_the_network_and_the_heat_map_by_keyboard(opened):
    opened.get_by_label("Find a node").focus()
    opened.keyboard.type("SINK")
    opened.keyboard.press("Enter")
    assert "The fit misses 1" in panel(opened).inner_text()
    for key in ("Escape", "ArrowUp", "ArrowLeft", "Enter"):
        opened.keyboard.press(key)
    assert panel(opened).locator("h3").inner_text() != "sink"
    assert opened.locator(".revise-node[tabindex='0']").count() == 1

    figure = opened.locator("figure").first
    assert figure.locator(".revise-cells title").count() == 15
    figure.focus()
    opened.keyboard.press("ArrowDown")
    assert f"{LONG[0]}: observed ON, predicted before 0, predicted now 1" in figure.inner_text()


def test_without_scripts(browser, address):
    plain = browser.new_page(java_script_enabled=False)
    plain.goto(address)
    assert plain.locator("button, input").count() == 0 and panel(plain).count() == 0
    plain.locator(".revise-node.revised").first.click()
    assert "Among its neighbouring functions" in panel(plain).inner_text()


def test_two_results_in_one_notebook_and_hostile_names(page, fitted, nasty):
    page.set_content(fitted._repr_html_() + revise.repair(*nasty)._repr_html_())
    assert page.get_by_label("Find a node").count() == 2
    page.get_by_label("Find a node").last.fill("script")
    page.keyboard.press("Enter")
    assert panel(page).locator("h3").inner_text() == NASTY[0]
    assert page.evaluate("window.hacked") is None and page.locator("img").count() == 0


def open_random_network(page, path, names):
    pick = random.Random(0).sample
    revise.report(revise.info({n: " | !".join(pick(names, 2)) for n in names}), path)
    page.goto(path.as_uri())


def test_a_network_too_large_for_layers_fits_and_can_be_searched(page, tmp_path):
    open_random_network(page, tmp_path / "r.html", [f"gene{i}" for i in range(300)])
    boxes = page.evaluate(
        "[...document.querySelectorAll('.revise-node rect')].map(r => r.getBoundingClientRect())"
    )
    assert len(boxes) == 300 and all(0 < box["left"] < box["right"] < 1200 for box in boxes)
    for place, one in enumerate(boxes):
        for other in boxes[:place]:
            beside = one["left"] >= other["right"] or other["left"] >= one["right"]
            assert beside or one["top"] >= other["bottom"] or other["top"] >= one["bottom"]
    page.get_by_label("Find a node").fill("gene217")
    assert page.locator(".revise-node.found rect").bounding_box()["height"] > 20
    assert page.get_by_text("may pass behind a node").count() == 1


def test_in_a_smaller_one_no_edge_passes_behind_a_node(page, tmp_path):
    open_random_network(page, tmp_path / "r.html", [f"{LONG[0][:20]}{i}" for i in range(50)])
    hidden = page.evaluate(
        """() => [...document.querySelectorAll('.revise-edge')].filter(edge => {
            const line = edge.firstChild, ends = edge.dataset.ends.split(' ').map(Number);
            const boxes = [...document.querySelectorAll('.revise-node rect')]
                .filter((_, i) => !ends.includes(i)).map(box => box.getBoundingClientRect());
            return Array.from({length: 50}, (_, i) => line.getTotalLength() * i / 50)
                .map(along => line.getPointAtLength(along).matrixTransform(line.getScreenCTM()))
                .some(({x, y}) => boxes.some(
                    b => b.left + 2 < x && x < b.right - 2 && b.top + 2 < y && y < b.bottom - 2));
        }).length"""
    )
    assert page.locator(".revise-edge").count() == 100 and hidden == 0
