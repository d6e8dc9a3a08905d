import itertools
import pickle

import pytest

from revise.core.model import Model
from revise.errors import InputError, ReviseWarning
from revise.formats import dumps, load, loads, portable_names, save


@pytest.mark.parametrize(
    "text",
    [
        "targets, factors\na, b & !c\nb, 1\n",
        "a,b&!c\nb,true",
        "Targets, Factors,\r\na\t, b &! c \r\nb , TRUE\r\n",
        "# é, ü\u2028x, y\ntargets,functions\n\na, b and not c  # why\nb, 1,\n",
        "targets, factors, probabilities\na, b && ~c, 1\nb, 1, 1.0\n",
        '"targets","factors"\n"a","b & !c"\n"b","1"\n',
        "targets;factors\na;b & !c\n;\nb;1\n",
        "targets\tfactors\ra\tb & !c\rb\t1\r",
        "Gene,Function\na, b & !c\nb, 1",
        "a <- b & !c\nb <- 1\n",
        "a, all(b, !any(c, 0))\nb, 1\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_dialects_read_alike_and_keep_their_bytes(kit, text, encoding):
    content = text.encode(encoding)
    model = loads(content, "bnet")
    kit.assert_rules(model, a="b & !c", b="1", c=None)
    assert dumps(model, "bnet") == content
    assert kit.edited(content, "bnet", a="b | c").startswith(content[:2])


def test_odd_names_are_nodes(kit):
    model = loads("4E, a.b & a-b\nCa2+, Not & !4E\nNot, Ca2+ | not\nnot, 0", "bnet")
    assert model.nodes == ("4E", "Ca2+", "Not", "not", "a.b", "a-b")
    assert model.rules["Ca2+"].signs == {"Not": 1, "4E": -1}
    assert model.rules["Not"].signs == {"Ca2+": 1, "not": 1}


@pytest.mark.parametrize("width", range(1, 7))
def test_counting_functions_count(width):
    names = [f"x{i}" for i in range(width)]
    listed = ", ".join(names)
    lines = [f"m, maj({listed})"]
    for bound in range(width + 2):
        lines += [f"g{bound}, sumgt({listed}, {bound})", f"l{bound}, sumlt({listed}, {bound})"]
    rules = loads("\n".join(lines), "bnet").rules
    for row in itertools.product([0, 1], repeat=width):
        state = dict(zip(names, row, strict=True))
        assert rules["m"](state) == (sum(row) > width / 2)
        for bound in range(width + 2):
            assert rules[f"g{bound}"](state) == (sum(row) > bound)
            assert rules[f"l{bound}"](state) == (sum(row) < bound)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("a, b\n\na, c", 3, "second rule; the first is on line 1"),
        ("targets, factors, probabilities\na, b, 0.4\na, c, 0.6", 2, "probabilistic"),
        ("a, b[-1]", 1, "time delay"),
        ("a, timeis(3)", 1, "time"),
        ("a, b\nb, a &", 2, "rule of 'b', the formula ends too soon"),
        ("a,", 1, "empty"),
        ("a, b c", 1, "before 'c'"),
        ("a, b+c", 1, "neither a plain name"),
        ("a, b, c", 1, "a comma too many"),
        ("a, f(b)", 1, "unknown function"),
        ("a, sumgt(b, c)", 1, "whole number"),
        ("a, 2", 1, "multi-valued"),
        ("a:2, b", 1, "multi-valued"),
        ("a, b\n\u200bb, a", 2, "expected 'node, formula'"),
        ("'a', b", 1, "expected 'node, formula'"),
        ("a, b\ntargets, factors", 2, "header must be the first"),
        ("a = b", 1, "expected 'node, formula'"),
        ("targets, factors\n", None, "no nodes"),
        ("", None, "no nodes"),
    ],
)
def test_refusals_give_line_and_cause(kit, text, line, cause):
    error = kit.refusal(text, "bnet")
    assert error.line == line
    assert cause in error.cause


def test_an_edit_touches_only_the_formula(kit):
    text = "# top\r\na  ,  b|c   # why\r\nb,(a)\r\nc, c"
    assert kit.edited(text, "bnet", a="b & !c") == text.replace("b|c", "b & !c")
    assert kit.edited(text, "bnet", a="c | b") == text


def test_an_input_can_gain_a_rule_or_lose_its_last_mention(kit):
    assert kit.edited("a, b & c", "bnet", a="!b", b="a") == "a, !b\nb, a\nc, c\n"


def test_a_pickled_model_still_saves_by_editing():
    model = pickle.loads(pickle.dumps(loads("a,  b # why\n", "bnet")))
    assert dumps(model.with_rules({"a": "!b"}), "bnet") == b"a,  !b # why\n"


def test_portable_names_are_distinct_and_prefer_names_to_serial_numbers():
    nodes = ("a-b", "a_b", "a.b", "4E", "all", "NF-\u03baB", "S_1", "S_2", "S_3", "Fz")
    names = {"S_1": "p53 tetramer", "S_2": "twin", "S_3": "twin", "Fz": "Frizzled"}
    model = Model(nodes, {}, names)
    assert " ".join(portable_names(model).values()) == (
        "a_b_2 a_b a_b_3 _4E all_ NF_kappaB p53_tetramer S_2 S_3 Fz"
    )
    with pytest.warns(ReviseWarning) as caught:
        dumps(model, "bnet")
    assert ["a-b as a_b_2" in str(caught[0].message), "Frizzled" in str(caught[1].message)] == [
        1,
        1,
    ]


def test_only_the_first_line_can_be_a_header(kit):
    kit.assert_rules(
        loads("targets, factors\ntarget, factor", "bnet"), target="factor", factor=None
    )


def test_saving_spares_the_source_unless_forced(tmp_path, monkeypatch):
    path = tmp_path / "m.bnet"
    path.write_text("a, b\n")
    monkeypatch.chdir(tmp_path)
    model = load("m.bnet").with_rules({"a": "!b"})
    monkeypatch.undo()
    with pytest.raises(InputError, match="force"):
        save(model, path)
    with pytest.raises(InputError, match="extension"):
        save(model, tmp_path / "m.docx")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["a, b\n"]
    save(model, path, force=True)
    assert path.read_text() == "a, !b\n"


@pytest.mark.parametrize(
    ("format", "text"),
    [("bnet", "RCARs, aba\nABI2, !RCARS"), ("booleannet", "RCARs *= aba\nABI2 *= not RCARS")],
)
def test_a_slip_of_case_draws_a_warning(format, text):
    with pytest.warns(ReviseWarning, match=r"only its case differs.*: RCARS \(not RCARs\)$"):
        assert loads(text, format).inputs == ("aba", "RCARS")


@pytest.mark.filterwarnings("error")
def test_twins_that_both_have_rules_draw_none():
    assert loads("wg, wg\nWG, wg", "bnet").inputs == ("wg",)


def test_a_table_in_place_of_the_model_is_called_one(tmp_path):
    (tmp_path / "states.csv").write_text("a,b\n1,0\n")
    with pytest.raises(InputError, match="line 2: a model is expected here, not a table"):
        load(tmp_path / "states.csv")
