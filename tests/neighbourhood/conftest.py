import pytest

from neighbourhood import MonotoneFunction, _table


@pytest.fixture(params=["table", "clauses"])
def either_form(request, monkeypatch):
    """Put small functions through the code for wide ones too."""
    if request.param == "clauses":
        monkeypatch.setattr(_table, "MAX_SIZE", 0)


@pytest.fixture
def random_clauses():
    """Draw an antichain that covers 1 to `size`, of up to `count` clauses and a few more."""

    def draw(rng, size, count, longest):
        variables = range(1, size + 1)
        drawn = {frozenset(rng.sample(variables, rng.randint(2, longest))) for _ in range(count)}
        clauses = [clause for clause in drawn if not any(other < clause for other in drawn)]
        left = sorted(set(variables).difference(*clauses))
        return clauses + [frozenset(left[i : i + 3]) for i in range(0, len(left), 3)]

    return draw


@pytest.fixture
def random_function(random_clauses):
    return lambda *shape: MonotoneFunction(random_clauses(*shape))
