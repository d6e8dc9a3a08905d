"""The view of `revise.info`."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from revise.analysis.info import ModelInfo
from revise.core.model import Model
from revise.core.mutants import clamps_of, replaced_rules
from revise.core.open_rules import OpenRule
from revise.core.states import InitialOdds, State
from revise.display.blocks import Block, Field, ListBlock, Only
from revise.display.conditions import condition_record, condition_words
from revise.display.record import Record
from revise.display.views import Rows
from revise.formats import idle_regulators
from revise.logic import DUAL, NEGATIVE, POSITIVE
from revise.support.phrases import counted

if TYPE_CHECKING:
    from revise.display.web.page import Source


TITLE = "Nodes and edges of {}"
_MARKS = {POSITIVE: "+", NEGATIVE: "-", DUAL: "+/-"}
_WIDEST_COLUMN = 30
_LONGEST_LINE = 97


def sources(result: ModelInfo) -> list[Source]:
    return [result.model]


def _network(result: ModelInfo) -> Iterator[Block]:
    from revise.display.subject import Subject
    from revise.display.web.network import network
    from revise.display.web.nodes import NodeFacts

    yield network(NodeFacts(Subject.of(result.model)))


def record(result: ModelInfo) -> Record:
    model = result.model
    label, idle = model.label, idle_regulators(model)
    ruled = {node: model.rules[node] for node in model.nodes if node in model.rules}
    ruled = {node: rule for node, rule in ruled.items() if not model.is_input(node)}
    found: Record = {
        "nodes": [label(node) for node in model.nodes],
        "ids": {label(node): node for node in model.nodes},
        "inputs": [label(node) for node in model.inputs],
        "highest": {label(node): level for node, level in model.highest.items()},
        "constants": {
            label(node): int(rule.constant)
            for node, rule in ruled.items()
            if rule.constant is not None
        },
        "signs": {
            label(node): {label(source): sign for source, sign in rule.signs.items()}
            for node, rule in ruled.items()
            if rule.regulators
        },
        "dual": [
            [label(source), label(node)]
            for node, rule in ruled.items()
            for source, sign in rule.signs.items()
            if sign == DUAL
        ],
        "idle": [[label(source), label(node)] for node in idle for source in idle[node]],
        "fixed_nodes": sorted(map(label, model.fixed_nodes)),
        "fixed_edges": sorted([label(source), label(node)] for source, node in model.fixed_edges),
        "open": {
            label(node): _open_record(model.open_nodes[node], label)
            for node in model.nodes
            if model.is_open(node)
        },
    }
    stored = model.stored
    found["perturbations"] = {
        n: condition_record(model, c) for n, c in stored.perturbations.items()
    }
    found["initial_states"] = {n: _odds_record(model, odds) for n, odds in stored.states.items()}
    if result.shows_rules:
        found["rules"] = _rules(model)
    return found


def table(result: ModelInfo) -> Rows:
    """A row for each node."""
    found, rules = record(result), _rules(result.model)
    signs = found["signs"] | {node: choice["signs"] for node, choice in found["open"].items()}
    rows = [
        [
            node,
            found["ids"][node],
            found["highest"].get(node, 1),
            ", ".join(_marked(signs.get(node, {}))),
            rules.get(node),
        ]
        for node in found["nodes"]
    ]
    return rows, ["node", "id", "highest", "regulators", "rule"]


def _rules(model: Model) -> dict[str, str]:
    return {model.label(n): model.rule_text(n) for n in model.nodes if not model.is_input(n)}


def _odds_record(model: Model, state: Iterable[InitialOdds]) -> dict[str, float]:
    """Each node's level, or its mean level if that is left to chance."""
    means = {}
    for nodes, weights in state:
        for place, node in enumerate(nodes):
            mean = sum(row[place] * w for row, w in weights.items()) / sum(weights.values())
            means[model.label(node)] = int(mean) if mean.is_integer() else mean
    return means


def _stored_blocks(result: ModelInfo, states: dict[str, dict[str, float]]) -> Iterator[Block]:
    model = result.model

    def words(condition: State) -> str:
        if result.shows_rules:
            return condition_words(model, condition, by_name=False)
        replaced = [f"{model.label(node)} := ..." for node in replaced_rules(condition)]
        clamps = clamps_of(condition)
        return ", ".join([condition_words(model, clamps), *replaced] if clamps else replaced)

    def start(means: dict[str, float]) -> str:
        parts = [f"{node}={mean:g}" for node, mean in means.items() if mean]
        if zeros := len(means) - len(parts):
            parts.append(f"{counted(zeros, 'node')} at 0")
        if unset := len(model.nodes) - len(means):
            parts.append(f"{counted(unset, 'node')} at random")
        return ", ".join(parts)

    stored = {name: words(each) or "nothing" for name, each in model.stored.perturbations.items()}
    hint = "; --rules spells out each :=" if ":= ..." in "".join(stored.values()) else ""
    yield from _section(f"Stored perturbations (name one as a perturbation{hint})", stored)
    starts = {name: start(means) for name, means in states.items()}
    yield from _section("Stored initial states (name one with --from)", starts)


def _open_record(choice: OpenRule, label: Callable[[str], str]) -> dict[str, Any]:
    return {
        "signs": {label(source): sign for source, sign in choice.signs.items()},
        "alone": {label(source): sign for source, sign in choice.alone.items()},
        "gates": [{label(source): 1 if on else -1 for source, on in g} for g in choice.gates],
        "essential": [label(source) for source in choice.signs if source in choice.essential],
        "known": choice.text(label) if choice.holes else None,
    }


def blocks(result: ModelInfo, most: int = 0) -> Iterator[Block]:
    found = record(result)
    signs, opened = found["signs"], found["open"]
    counts = {
        "node": len(found["nodes"]),
        "input": len(found["inputs"]),
        "constant": len(found["constants"]),
        **({"open node": len(opened)} if opened else {}),
        "edge": sum(map(len, signs.values())) + sum(len(o["signs"]) for o in opened.values()),
    }
    yield ", ".join(counted(count, noun) for noun, count in counts.items())
    yield Only("page", _network(result))
    yield from _section(
        "Regulators (+ activates, - inhibits, +/- dual)",
        {node: ", ".join(_marked(regulators)) for node, regulators in signs.items()},
    )
    yield from _section(
        "Open nodes, with rules to be chosen (+ activates, - inhibits, +/- either, * must act)",
        {node: _choice_text(choice) for node, choice in opened.items()},
    )
    yield from _section("Rules", found.get("rules", {}))
    lists = {
        "Multi-valued": [f"{node} (0 to {level})" for node, level in found["highest"].items()],
        "Inputs": found["inputs"],
        "Constants": [f"{node} = {value}" for node, value in found["constants"].items()],
        "Dual regulators": [" -> ".join(edge) for edge in found["dual"]],
        "Idle regulators (named, but without effect)": [" -> ".join(e) for e in found["idle"]],
        "Fixed by the file": found["fixed_nodes"] + [" -> ".join(e) for e in found["fixed_edges"]],
    }
    for title, items in lists.items():
        if items:
            yield ListBlock(f"{title}:", [Field("", line) for line in _wrapped(items)])
    yield from _stored_blocks(result, found["initial_states"])


def _section(title: str, rows: dict[str, str]) -> Iterator[Block]:
    if rows:
        width = min(max(map(len, rows)), _WIDEST_COLUMN)
        yield ListBlock(
            f"{title}:", (Field(f"{node:<{width}}  ", text) for node, text in rows.items())
        )


def _marked(signs: dict[str, int], essential: Container[str] = ()) -> list[str]:
    return [
        _MARKS[sign] + source + ("*" if source in essential else "")
        for source, sign in signs.items()
    ]


def _choice_text(choice: dict[str, Any]) -> str:
    units = _marked(choice["alone"], choice["essential"])
    units += [f"({' & '.join(_marked(gate))})" for gate in choice["gates"]]
    known = f"; of the form {choice['known']}" if choice["known"] else ""
    return (", ".join(units) or "0 or 1") + known


def _wrapped(items: list[str]) -> Iterator[str]:
    line = ""
    for item in [*(item + "," for item in items[:-1]), items[-1]]:
        if line and len(line) + len(item) > _LONGEST_LINE:
            yield line
            line = ""
        line += f" {item}" if line else item
    yield line
