"""Boolean functions over named regulators: as written (`Formula`) and as meant (`Rule`)."""

from revise.logic.formula import Formula, Op, Syntax
from revise.logic.parser import parse_formula
from revise.logic.rule import DUAL, NEGATIVE, POSITIVE, Rule

__all__ = ["DUAL", "NEGATIVE", "POSITIVE", "Formula", "Op", "Rule", "Syntax", "parse_formula"]
