import pytest

from revise.cli import main
from revise.errors import ReviseWarning
from revise.formats import dumps, loads

TEXT = """# start
A = B = True
C = Random
D = (1.0, 1.0, 0.5)
1: A* = B and not C or A
2: B * = False  # off
"""


def test_initial_values_are_not_rules(kit):
    kit.assert_rules(loads(TEXT, "booleannet"), A="B & !C | A", B="0", C=None, D=None)


def test_names_may_hold_signs():
    model = loads("K_P+_G *= G--S and not (G-_P_)", "booleannet")
    assert model.rules["K_P+_G"].signs == {"G--S": 1, "G-_P_": -1}


def test_edits_keep_ranks_and_initial_values(kit):
    assert kit.edited(TEXT, "booleannet", A="!(B | A)", D="A") == (
        TEXT.replace("B and not C or A", "not (B or A)") + "2: D *= A\n"
    )


def test_a_forgotten_star_is_pointed_out(kit):
    with pytest.warns(ReviseWarning, match="not a rule: B"):
        loads("A *= B\nB = not A", "booleannet")
    assert "with the star" in kit.refusal("A = B", "booleannet").cause


def test_a_random_rule_is_refused(kit):
    assert "stochastic" in kit.refusal("A *= B or Random", "booleannet").cause


def test_conversion_says_what_is_left_behind():
    with pytest.warns(ReviseWarning, match="comments, initial values, update ranks"):
        dumps(loads(TEXT, "booleannet"), "bnet")


def test_a_gitsbe_model_is_read_by_its_equations(kit):
    text = (
        "#Boolean model file in gitsbe format\nmodelname: m\nfitness: 0.5\nstablestate: 101\n"
        "equation:  A *=  (  true )\nequation:  B_f *=  (  (  A ) or C ) and not  ( C )\n"
        "equation:  C *=  (  C )\nmapping: A = x1\n"
    )
    kit.assert_rules(loads(text, "gitsbe"), A="1", B_f="A & !C", C="C")
    assert kit.refusal(text + "A *= C", "gitsbe").line == 9


def test_models_made_from_a_gitsbe_file_are_written_as_bnet(tmp_path):
    (tmp_path / "m.gitsbe").write_text("equation: x *= ( a ) or b\n")
    (tmp_path / "d.csv").write_text("a,b,x\n1,1,1\n")
    words = ["ensemble", str(tmp_path / "m.gitsbe"), "--stable", str(tmp_path / "d.csv")]
    words += ["--sample", "2", "--out-dir", str(tmp_path)]
    assert main(words) == 0 and len(list(tmp_path.glob("*.bnet"))) == 2
