"""Conditions in words."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from revise.core.model import Model
from revise.core.states import State
from revise.display.levels import clamp_text

_MOST_NAMED_INPUTS = 2


def condition_words(model: Model, condition: State, unsaid: Collection[str] = ()) -> str:
    """Such as "ABA=1, ROS KO", which a table's `perturbation` column reads back.

    Inputs that are in `unsaid` are left out where they are 0.
    """
    shown = [(n, on) for n, on in condition.items() if on or n not in unsaid]
    inputs = [f"{model.label(n)}={int(on)}" for n, on in shown if model.is_input(n)]
    others = [clamp_text(model, n, on) for n, on in shown if not model.is_input(n)]
    return ", ".join(inputs + others) or ("untreated" if condition else "unperturbed")


def usual_inputs(model: Model, conditions: Sequence[State]) -> list[str]:
    """The inputs that every condition sets."""
    return [node for node in model.inputs if all(node in each for each in conditions)]


def unsaid_inputs(model: Model, conditions: Sequence[State]) -> list[str]:
    """The inputs whose zeros would only lengthen the name of each condition."""
    usual = usual_inputs(model, conditions)
    return usual if len(usual) > _MOST_NAMED_INPUTS else []


def condition_record(model: Model, condition: State) -> dict[str, int]:
    return {model.label(node): int(on) for node, on in condition.items()}


def under(model: Model, condition: State) -> str:
    """To follow a noun: such as " under ROS KO", or nothing."""
    return f" under {condition_words(model, condition)}" if condition else ""
