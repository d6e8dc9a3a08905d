"""BoolNet's `target, formula` lines."""

from __future__ import annotations

from dataclasses import replace

from revise.errors import InputError
from revise.files import decode
from revise.logic import Rule
from revise.model import Model, Source


def read(content: bytes, file: str | None) -> Model:
    rules = {}
    for number, line in enumerate(decode(content, file).text.splitlines(), 1):
        target, _, formula = line.partition("#")[0].partition(",")
        if target.strip() and target.strip().lower() != "targets":
            try:
                rules[target.strip()] = Rule.parse(formula)
            except InputError as error:
                raise error.at(file, number) from None
    return replace(Model.from_rules(rules), source=Source("bnet", content, file))


def write(model: Model) -> bytes:
    lines = ["targets, factors", *(f"{node}, {model.rule(node)}" for node in model.nodes)]
    return "".join(line + "\n" for line in lines).encode()
