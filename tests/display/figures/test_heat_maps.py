"""What a shade alone would leave in doubt is written in."""

import revise

FREE, MINUS, CLAMPED = "\N{ASTERISK OPERATOR}", "\N{MINUS SIGN}", "\N{BULLET}"


def test_an_oscillation_is_told_from_a_middle_level(models, texts):
    found = revise.attractors(models / "dose/model.ginml")
    free = sum(value == "*" for state in found.as_dict()["attractors"] for value in state.values())
    assert texts(found.picture()).count(FREE) == free + 1 > 1  # one is in the key


def test_a_screen_marks_directions_and_clamps_and_names_its_background_once(texts):
    model = {"a": "i", "b": "!a", "c": "b"}
    shown = texts(revise.predict(model, perturbation=["i=1"], screen=1, read=["b", "c"]).picture())
    assert "a KO" in shown and sum("i=1" in text for text in shown) == 1
    assert [shown.count(mark) for mark in ("+", MINUS, CLAMPED)] == [4, 1, 2]  # with the key
