import pickle
import random
import warnings
from itertools import product

import pytest

import revise
from revise.errors import InputError, ReviseWarning
from revise.formats import dumps, loads

INPUTS = "node a { logic = a; }\nnode b { logic = b; }\nnode c { logic = c; }\n"


@pytest.fixture
def load(tmp_path):
    def read(bnd, cfg):
        (tmp_path / "m.bnd").write_text(bnd)
        (tmp_path / "m.cfg").write_text(cfg)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ReviseWarning)
            return revise.load(tmp_path / "m.bnd")

    return read


@pytest.mark.parametrize(
    ("body", "cfg", "rule"),
    [
        ("logic = $variant ? a : b;", "$variant = TRUE; // on\nmax_time = 20;", "a"),
        ("logic = $variant ? a : b;", "$v = 2; $variant = 1; $variant = $v - 2;", "b"),
        ("logic = a; rate_up = @logic ? $u : 0;", "$u = 0;", "a & x"),
        ("rate_up = $dose; rate_down = 1 - $dose;", "$dose = 1;", "1"),
        ("logic = a; rate_up = $high ? 1e308 / $n : @logic;", "$n = 0; $high = 0;", "a"),
        ("logic = b; logic = $dose > 2 & a;", "$dose = 2.5;", "a"),
    ],
)
def test_parameters_come_from_the_cfg(load, body, cfg, rule):
    model = load(f"{INPUTS}node x {{ {body} }}", cfg)
    assert model.rule("x") == revise.Rule.parse(rule)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ReviseWarning)
        again = dumps(pickle.loads(pickle.dumps(model)).with_rules({"a": "b"}), "bnd")
    assert body in again.decode()


@pytest.mark.parametrize(
    "text",
    [
        "# a comment\nnode a { logic = !b; }\nnode b { logic = !a; }",
        "a : !b\nb : NOT a",
        "targets, factors\na, (!b); b, a ? 0 : +1",
    ],
)
def test_every_spelling_of_maboss(kit, text):
    kit.assert_rules(loads(text, "bnd"), a="!b", b="!a")
    assert "a & b" in kit.edited(text, "bnd", a="a & b")


def test_a_fault_in_the_cfg_is_placed_there(load):
    with pytest.raises(InputError, match=r"m\.cfg, line 3: \$z is used before it is set"):
        load(INPUTS, "$x = 1;\n/* so */\n$y = $z;")


def test_a_rate_that_the_cfg_leaves_out_is_named(load, tmp_path):
    load(INPUTS + "node x { logic = a; rate_up = @logic ? $u : 0; }", "")
    with pytest.warns(ReviseWarning, match=r"does not set it.*positive: \$u"):
        revise.load(tmp_path / "m.bnd")


def test_a_saved_model_takes_its_settings_along(load, tmp_path):
    model = load(INPUTS + "node x { logic = $v ? a : b; }", "$v = 1;").with_rules({"a": "c"})
    model.save(tmp_path / "new.bnd")
    assert str(revise.load(tmp_path / "new.bnd").rule("x")) == "a"
    (tmp_path / "new.cfg").write_text("$v = 0;")
    with pytest.warns(ReviseWarning, match=r"new\.cfg is kept"):
        model.save(tmp_path / "new.bnd")
    assert (tmp_path / "new.cfg").read_text() == "$v = 0;"


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("body", "mutants"),
    [
        ("logic = (a | b) & !$p;", {"1 0": "0"}),
        ("logic = $q ? 1 : $p ? 0 : a | b;", {"1 0": "0", "0 1": "1", "1 1": "1"}),
        ("logic = (a | b | $q) & !$p;", {"1 0": "0", "0 1": "1", "1 1": "0"}),
        ("logic = a & !$p | b | c;", {"1 0": "b & c"}),
        ("logic = $p ? !c : a | b;", {"1 0": "!c"}),
        ("ko = $p & $q; logic = (a | b) & !@ko;", {"1 1": "0"}),
        ("rate_up = a & !$p; rate_down = !a | $p;", {"1 0": "0"}),
    ],
)
def test_an_edit_keeps_the_switches_for_mutants(load, body, mutants):
    new = "(a | b) & c"
    model = load(f"{INPUTS}node x {{ {body} }}", "$p = 0; $q = 0;")
    text = dumps(model.with_rules({"x": new}), "bnd").decode()
    for values, rule in {"0 0": new, **mutants}.items():
        cfg = "$p = {}; $q = {};".format(*values.split())
        assert load(text, cfg).rule("x") == revise.Rule.parse(rule), text


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(12))
def test_maboss_ends_where_the_rule_says_before_and_after_an_edit(load, seed):
    cmaboss = pytest.importorskip("cmaboss")
    chance = random.Random(seed)
    logic = chance.choice(["(a | b) & !$p", "$p ? a : !b", "a & $q | b", "$q + a > 1"])
    up = chance.choice(["@logic ? $q : 0", "$p ? 0 : @logic", "c * (1 - $p)"])
    down = chance.choice(["@logic ? 0 : 1", "$p ? 9 : !@logic", "@logic ? 0 : $q"])
    cfg = f"$p = {chance.choice('01')}; $q = {chance.choice('012')};"
    old = load(f"{INPUTS}node x {{ logic = {logic}; rate_up = {up}; rate_down = {down}; }}", cfg)
    for model in (old, old.with_rules({"x": "a & !c"})):
        for row in product((0, 1), repeat=4):
            state = dict(zip("abcx", row, strict=True))
            start = "".join(f"{node}.istate = {value};" for node, value in state.items())
            run = cmaboss.MaBoSSSim(
                network_str=dumps(model, "bnd").decode(),
                config_str=f"{cfg}{start}sample_count = 20; max_time = 20; time_tick = 10;",
            ).run()
            levels, _, names = run.get_last_nodes_probtraj()[:3]
            level = dict(zip(names, levels[0], strict=True)).get("x", 0)
            # Where both rates are positive, x flips for ever.
            flips = model.rule("x")({**state, "x": 0}) and not model.rule("x")({**state, "x": 1})
            assert (
                0 < level < 1
                if flips
                else level == pytest.approx(int(model.rule("x")(state)), abs=0.01)
            )
