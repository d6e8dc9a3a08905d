import pickle

import pytest

import revise


def copies(count, hidden):
    """Separate copies of one problem that has three least repairs."""
    if hidden:
        rules = {f"{n}{i}": f"a{i} & b{i} & c{i}" for i in range(count) for n in "xy"}
        row = {f"{n}{i}": int(n == "x") for i in range(count) for n in "xy"}
    else:
        rules = {f"x{i}": f"a{i} & b{i} & c{i} & d{i}" for i in range(count)}
        row = {f"{n}{i}": int(n != "a") for i in range(count) for n in "xabcd"}
    model = revise.Model.from_rules(rules)
    fixed = [node for node in rules if node.startswith("y")]
    return revise.repair(model, revise.observations([row]), fix=fixed, all=True)


@pytest.mark.parametrize("hidden", [False, True])
def test_independent_alternatives_are_counted_not_multiplied_out(hidden):
    result = copies(20, hidden)
    assert result.complete and result.count == len(result.repairs) == 3**20
    assert [(c.nodes, c.total) for c in result.choices] == [((f"x{i}",), 3) for i in range(20)]
    assert result.repairs[500].cost == result.cost
    assert "3,486,784,401 repairs" in repr(result)


def test_alternatives_tied_by_an_unknown_value_form_one_choice():
    model = revise.Model.from_rules(
        {"x": "a & b | a & c | b & c", "y": "!a & b | !a & c | b & c", "z": "b & c"}
    )
    data = revise.observations([{"x": 1, "y": 1, "z": 1, "b": 1, "c": 0}])
    result = revise.repair(model, data, all=True)
    assert {choice.nodes: choice.total for choice in result.choices} == {("x", "y"): 2, ("z",): 1}
    assert [change.node for change in result.shared] == ["z"]


def test_a_result_can_be_pickled():
    result = copies(2, hidden=False)
    copy = pickle.loads(pickle.dumps(result))
    assert copy.as_dict() == result.as_dict() and len(copy.repairs) == 9
