"""A kind of evidence needs a declaration, a checker and a claim, and is never guessed at."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

import revise
from revise.checker import VERIFIERS
from revise.core.kinds import KINDS
from revise.core.observation import Observation, Row
from revise.solver import encoders
from tests import oracle


def test_every_kind_has_a_checker_a_claim_and_an_oracle():
    assert set(KINDS) == set(VERIFIERS) == set(encoders.CLASSES) == set(oracle.KINDS)
    assert all(issubclass(encoders.encoder_of(kind), encoders.Encoder) for kind in KINDS)


def test_no_two_kinds_mean_the_same():
    assert len({replace(kind, name="", meaning="") for kind in KINDS.values()}) == len(KINDS)


def test_what_must_happen_is_encoded_before_what_must_not():
    forbids = [KINDS[name].negated or KINDS[name].exhaustive for name in encoders.CLASSES]
    assert forbids == sorted(forbids)


@pytest.mark.parametrize("function", [revise.check, revise.repair, revise.robustness])
def test_a_kind_that_is_only_declared_is_not_skipped(function, monkeypatch):
    monkeypatch.setitem(KINDS, "novel", replace(KINDS["stable"], name="novel"))
    with pytest.raises(KeyError, match="novel"):
        function(
            revise.Model.from_rules({"a": "b"}), Observation("novel", "x", (Row({"a": True}),))
        )


def test_no_code_reads_a_meaning_off_part_of_a_name():
    guess = re.compile(r"\b(kind|kind\.name|mode)\.(startswith|endswith|removeprefix)\(")
    files = Path(revise.__file__).parent.rglob("*.py")
    assert [file.name for file in files if guess.search(file.read_text("utf-8"))] == []
