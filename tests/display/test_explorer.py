import sys

import ipywidgets
import pytest

import revise
from revise import Rule


def find(explorer, kind, text=""):
    found, pending = [], [explorer.widget]
    while pending:
        widget = pending.pop(0)
        pending += getattr(widget, "children", ())
        if isinstance(widget, kind) and text in widget.description:
            found.append(widget)
    return found


def button(explorer, text):
    return find(explorer, ipywidgets.Button, text)[0]


def says(explorer, text):
    return any(text in widget.value for widget in find(explorer, ipywidgets.HTML))


def test_two_faults_are_mended_one_node_at_a_time(cycle, models):
    faulty, data = cycle
    published = revise.load(models / "cell-cycle/model.bnet")
    explorer = revise.explore(faulty, *data)
    for node in ("CycE", "CycB"):
        assert not says(explorer, "2 of 2 observations hold")
        find(explorer, ipywidgets.Dropdown)[0].value = node
        assert button(explorer, "Keep").disabled
        find(explorer, ipywidgets.Text)[0].value = published.rule(node).text().lower()
        button(explorer, "Keep").click()
    assert says(explorer, "2 of 2 observations hold")
    assert explorer.model.rules == published.rules != faulty.rules


def test_a_step_is_not_kept_until_asked_and_can_be_taken_back(nasty):
    explorer = revise.explore(revise.check(*nasty))
    button(explorer, "fits").click()
    assert (explorer.rule, explorer.model.rule("a")) == (Rule.parse("b | c"), Rule.parse("b & c"))
    assert not says(explorer, "<script") and says(explorer, "&lt;script")
    button(explorer, "Back").click()
    assert explorer.rule == Rule.parse("b & c")
    assert button(explorer, "Back").disabled


@pytest.mark.parametrize(
    ("typed", "cause"), [("b &", "ends too soon"), ("b | zz", "no node"), ("b | !b", "constant")]
)
def test_a_slip_is_explained_and_changes_nothing(typed, cause):
    explorer = revise.explore({"a": "b & c"})
    find(explorer, ipywidgets.Text)[0].value = typed
    assert says(explorer, cause)
    assert explorer.rule == Rule.parse("b & c")


def test_a_function_needs_no_model_and_its_neighbours_come_in_pages():
    explorer = revise.explore("a & b | c & d | e & f | g & h")
    assert len(find(explorer, ipywidgets.Button, "Rule 1")) == 10
    button(explorer, "More parents").click()
    assert len(find(explorer, ipywidgets.Button, "Rule 1")) == 16
    assert not find(explorer, ipywidgets.Button, "Keep")


def test_a_step_across_a_change_of_sign():
    data = revise.observations([{"x": 1, "on": 0, "off": 0}], kind="stable")
    explorer = revise.explore({"x": "on & off"}, data)
    (toggle,) = (b for b in find(explorer, ipywidgets.Button) if b.description == "off")
    toggle.click()
    assert button(explorer, "off → inhibitor") and says(explorer, "none with these signs")
    button(explorer, "changes 2 situations · ✓ fits").click()
    assert explorer.rule == Rule.parse("on | !off")
    assert not find(explorer, ipywidgets.Button, "→") and button(explorer, "changes 2 situations")
    assert not find(explorer, ipywidgets.Button, "Rule")
    button(explorer, "Keep").click()
    assert revise.check(explorer.model, data).consistent


def test_an_input_cannot_be_explored():
    with pytest.raises(revise.InputError, match="b is an input"):
        revise.explore({"a": "b"}, node="b")


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "ipywidgets", None)
    with pytest.raises(revise.MissingExtraError, match="ipywidgets"):
        revise.explore()
