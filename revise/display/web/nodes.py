"""What a page says of one node: its rule, its rivals, its data and its neighbouring functions."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from revise.core.cost import Change
from revise.core.model import Model
from revise.display.blocks import Block, Entry, Field, Inline, ListBlock, Phrase, TableBlock
from revise.display.scores import support_words
from revise.display.subject import Subject
from revise.display.verdicts import formula
from revise.display.web.html import Html, as_html, joined, note, tag
from revise.display.words import change_words
from revise.logic import Rule, hasse
from revise.support.clock import within_command
from revise.support.phrases import counted

MOST_RIVALS = 6
_MOST_NEIGHBOURS = 3
_MOST_REGULATORS, _LONGEST_RULE = 10, 300  # beyond, neighbours are too long to compare by eye
_SECONDS_FOR_NEIGHBOURS = 3  # enough for 1,000 rules of up to five regulators

Rivals = Sequence[tuple[Rule, float]]


@dataclass(frozen=True)
class NodeFacts:
    """What a result knows of the nodes of its network."""

    subject: Subject
    measured: Collection[str] = ()
    perturbed: Collection[str] = ()
    support: Mapping[str, float] = field(default_factory=dict)
    """For each node, a share of some models."""
    meaning: str = ""
    """Of that share, which takes the place of `{}`: such as "changed in {} of 12 fits"."""
    rivals: Callable[[str], Rivals] = lambda _: ()
    """The rules that a node has among them, with their shares."""
    data: Callable[[str], Iterable[Block]] = lambda _: ()
    """The outcomes or observations that bear on a node."""

    @cached_property
    def changes(self) -> dict[str, Change]:
        return {change.node: change for change in self.subject.changes}

    def roles(self, node: str) -> list[str]:
        before, after = self.subject.before, self.subject.after
        holds = {
            "revised": node in self.changes,
            "to blame": node in self.subject.blamed,
            "open" if after.is_open(node) else "filled": before.is_open(node),
            "input": before.is_input(node) and after.is_input(node),
            "measured": node in self.measured,
            "perturbed": node in self.perturbed,
        }
        return [role for role in holds if holds[role]]

    def remarks(self, node: str) -> list[str]:
        share = self.support.get(node)
        support = [self.meaning.format(support_words(share))] if share else []
        return [*self.roles(node), *support]

    def caption(self, node: str) -> str:
        label, remarks = self.subject.before.label(node), ", ".join(self.remarks(node))
        return f"{label}: {remarks}" if remarks else label


def panels(facts: NodeFacts, nodes: Sequence[str]) -> list[Html]:
    """One for each node. If time is short, the marked nodes' neighbouring functions come first."""
    clock, marked = within_command(_SECONDS_FOR_NEIGHBOURS), set(facts.subject.marked)
    order = sorted(nodes, key=lambda node: node not in marked)
    written = {node: _panel(facts, node, has_time=clock.left > 0) for node in order}
    return [written[node] for node in nodes]


def _panel(facts: NodeFacts, node: str, has_time: bool) -> Html:
    model, rivals = facts.subject.after, facts.rivals(node)
    blocks = [ListBlock("", _rule(facts, node), mark="")]
    parts = [tag("h3", facts.subject.before.label(node)), as_html(blocks)]
    if remarks := facts.remarks(node):
        parts.insert(1, note(" · ".join(remarks)))
    if len(rivals) > 1:
        parts += [tag("h4", "Rival rules"), as_html(_rival_table(facts, node, rivals))]
    if data := as_html(facts.data(node)):
        parts += [tag("h4", "The data"), data]
    if not model.is_open(node) and model.is_revisable(node):
        parts.append(tag("h4", "Among its neighbouring functions"))
        if has_time and _is_readable(model, model.rule(node)):
            parts.append(as_html([ListBlock("", _neighbours(facts, node, rivals), mark="")]))
        else:
            parts.append(as_html(["`revise neighbours MODEL NODE` lists them."]))
    return joined(parts)


def _is_readable(model: Model, rule: Rule) -> bool:
    return len(rule.regulators) <= _MOST_REGULATORS and len(rule.text(model.label)) <= _LONGEST_RULE


def _rule(facts: NodeFacts, node: str) -> Iterator[Entry]:
    before, after = facts.subject.before, facts.subject.after
    if change := facts.changes.get(node):
        yield Field("was", formula(before, change.old))
        yield Field("now", formula(before, change.new))
        yield from change_words(before, change)
    elif before.is_open(node):
        yield Field("open", before.rule_text(node))
        if not after.is_open(node):
            yield Field("filled", formula(after, after.rule(node)))
    elif not before.is_input(node):
        yield Field("rule", formula(before, before.rule(node)))


def _rival_table(facts: NodeFacts, node: str, rivals: Rivals) -> Iterator[Block]:
    model = facts.subject.after
    rows: list[list[Inline]] = [
        [Phrase(formula(model, rule), _remark(facts, node, rule)), support_words(share)]
        for rule, share in rivals[:MOST_RIVALS]
    ]
    yield TableBlock(["rule", "support"], rows, "<>")
    if rest := rivals[MOST_RIVALS:]:
        together = sum(share for _, share in rest)
        yield f"{counted(len(rest), 'other rule')}: {support_words(together)}."


def _remark(facts: NodeFacts, node: str, rule: Rule) -> str:
    change = facts.changes.get(node)
    if change and rule == change.old:
        return " (the old rule)"
    if facts.subject.after.is_open(node) or rule != facts.subject.after.rule(node):
        return ""
    return " (the new rule)" if change or facts.subject.before.is_open(node) else " (unchanged)"


def _neighbours(facts: NodeFacts, node: str, rivals: Rivals) -> Iterator[Entry]:
    """The rule between the functions that are one smallest step above and below it."""
    model, shares = facts.subject.after, dict(rivals)
    rule, change = model.rule(node), facts.changes.get(node)
    way = "higher" if node in model.highest else "on"

    def side(direction: str, name: str) -> Iterator[Field]:
        steps = islice(hasse.neighbours(rule, direction), 10 * _MOST_NEIGHBOURS)
        found = [step.function for step in steps]
        found.sort(key=lambda each: (not (change and each == change.old), -shares.get(each, 0)))
        for place, each in enumerate(found[:_MOST_NEIGHBOURS]):
            share = f" ({support_words(shares[each])})" if each in shares else ""
            text = Phrase(formula(model, each), _remark(facts, node, each), share)
            yield Field("" if place else name, text)
        if found[_MOST_NEIGHBOURS:] or not found:
            yield Field("", "and more") if found else Field(name, "none")

    yield from side("parents", f"{way} more often")
    yield Field("this rule", formula(model, rule))
    yield from side("children", f"{way} less often")
    if change:
        yield _distance_words(change)


def _distance_words(change: Change) -> str:
    if change.added or change.removed or change.flipped:
        return "The old rule has other regulators or signs, so no such steps lead to it."
    return f"It differs from the old rule in {counted(change.distance, 'situation')}."


def clamped(model: Model, conditions: Iterable[Collection[str]]) -> set[str]:
    """The nodes that some condition perturbs. Setting an input is no perturbation."""
    return {node for each in conditions for node in each}.difference(model.inputs)
