import html
import re
import subprocess
import sys

import pytest

import revise
from revise.core.observation import KINDS

pytestmark = pytest.mark.filterwarnings("error::revise.ReviseWarning")

MODEL = {"a": "b & c"}
ODD = {"a": 1, "b": 1, "c": 0}

# Pairs of texts in one picture whose boxes meet, and texts that leave their picture.
CLASHES = """() => [...document.querySelectorAll("figure svg")].flatMap(svg => {
    const frame = svg.getBoundingClientRect(), texts = [...svg.querySelectorAll("text")];
    const boxes = texts.map(text => text.getBoundingClientRect());
    const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1;
    const out = a => a.left < frame.left || a.right > frame.right
        || a.top < frame.top || a.bottom > frame.bottom;
    return texts.filter((_, i) => out(boxes[i]) || boxes.slice(0, i).some(b => meet(boxes[i], b)))
        .map(text => text.textContent);
})"""


def words(markup):
    return html.unescape(re.sub("<[^>]*>", "", markup))


@pytest.mark.parametrize(
    ("run", "row", "options", "expected"),
    [
        (revise.check, {"a": 0}, {}, "Consistent"),
        (revise.check, ODD, {}, "expected 1, found 0"),
        (revise.check, ODD, {"tolerate": 1}, "Overruled:"),
        (revise.check, {"a": 1}, {"time_limit": 0}, "Unknown"),
        (revise.repair, {"a": 0}, {}, "Consistent"),
        (revise.repair, ODD, {}, "parent: b | c"),
        (revise.repair, ODD, {"fix": "a"}, "the rule of a is fixed"),
        (revise.repair, ODD, {"time_limit": 0}, "Unknown"),
        (revise.repair, ODD, {"tradeoff": True}, "Cost against values overruled"),
    ],
)
def test_every_status_has_a_page(run, row, options, expected, tmp_path):
    result = run(MODEL, revise.observations([row], kind="stable"), **options)
    revise.report(result, tmp_path / "r.html")
    written = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert expected in words(written) and expected in words(result._repr_html_())
    assert f"bn-revise {revise.__version__}" in written
    assert written.count("<svg") >= 2


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_evidence_is_shown(kind):
    rows = [ODD]
    if KINDS[kind].shape != "state":
        rows = [{"time": 0, **ODD, "a": 0}, {"time": 1, **ODD}]
    model = {"a": "b | c"} if KINDS[kind].negated else MODEL
    data = revise.observations(rows, kind=kind)
    assert "Inconsistent" in revise.check(model, data)._repr_html_()
    assert ">fails<" in revise.draw_observations(revise.check(model, data)).svg
    if kind not in ("only-stable", "always"):  # inputs are free, so no rule leaves one attractor
        assert ">now holds<" in revise.draw_observations(revise.repair(model, data)).svg


def test_alternatives_are_listed():
    data = revise.observations([{"a": 1, "b": 0, "c": 1, "d": 1}], kind="stable")
    shown = words(revise.repair({"a": "b & c & d"}, data, all=True)._repr_html_())
    assert "a: 2 options" in shown
    assert "a = c & (b | d)" in shown and "a = (b | c) & d" in shown


def test_the_base_install_writes_the_page_and_names_the_extra(models, tmp_path):
    script = (
        "import sys; sys.modules.update(matplotlib=None, pygraphviz=None, networkx=None); "
        "from revise.cli import main; sys.exit(main())"
    )
    toy, path = models / "toy", tmp_path / "r.html"
    arguments = [
        "repair",
        toy / "model.bnet",
        "--not-async",
        toy / "forbidden.csv",
        "--report",
        path,
    ]
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True
    )
    written = words(path.read_text(encoding="utf-8"))
    assert done.returncode == 0 and "Repaired" in written
    assert 'pip install ".[plot]"' in done.stderr and 'pip install ".[plot]"' in written


def test_the_model_is_never_overwritten(tmp_path):
    path = tmp_path / "model.bnet"
    path.write_text("a, b\n")
    result = revise.check(path, revise.observations([{"a": 1}], kind="stable"))
    with pytest.raises(revise.InputError, match="choose another name"):
        revise.report(result, path)
    assert path.read_text() == "a, b\n"


def test_in_a_browser(page, command, models, nasty, tmp_path):
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    folder, plain, hostile = models / "fission-yeast", tmp_path / "a.html", tmp_path / "b.html"
    command("repair", folder / "faulty.bnet", "--sync", folder / "sync.csv", "--report", plain)
    page.goto(plain.as_uri())
    for expected in ("proved least", "1 edge, 1 sign", "!Ste9 & !Rum1 & !Slp1", "revise repair "):
        assert expected in page.inner_text("body")
    assert page.locator("figure svg").count() == 3
    assert page.evaluate(CLASHES) == []
    page.set_viewport_size({"width": 420, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 420

    result = revise.repair(*nasty)
    revise.report(result, hostile)
    page.goto(hostile.as_uri())
    assert result.original.label("a") in page.inner_text("h4")
    assert page.locator("script, img, b:text('row')").count() == 1  # our own script
    assert page.evaluate(CLASHES) == []
    assert (requests, complaints) == ([plain.as_uri(), hostile.as_uri()], [])


def test_a_large_model_in_a_browser(page, shared, command, tmp_path):
    case, path = shared / "cases/bbm220-sync-sign-40", tmp_path / "r.html"
    command("repair", case / "model.bnet", "--sync", case / "data.csv", "--report", path)
    page.goto(path.as_uri())
    assert page.locator("figure svg").count() == 8
    assert page.evaluate(CLASHES) == []
