import pytest

from revise.core.model import Model
from revise.evidence import bind, observations


@pytest.fixture
def network():
    """A model of inputs with these names: only the names matter to a table."""
    return lambda nodes="a b c", **names: Model(tuple(nodes.split()), {}, names)


@pytest.fixture
def bound(tmp_path, network):
    """The observations in a source. Text and bytes are the content of a file."""

    def run(source, kind="stable", nodes="a b c", name="data.csv", **options):
        if isinstance(source, str | bytes):
            content, source = source, tmp_path / name
            source.write_bytes(content.encode() if isinstance(content, str) else content)
        return bind(network(nodes), [observations(source, kind, **options)])

    return run


@pytest.fixture
def read(bound):
    """The same, in brief: "s1 10*" for a state, "p1 0:10* 1:110 [c=0]" for a perturbed series."""

    def run(source, kind="stable", nodes="a b c", **options):
        briefs = []
        for found in bound(source, kind, nodes, **options):
            words = [found.id]
            for row in found.rows:
                values = "".join(
                    str(int(row.values[n])) if n in row.values else "*" for n in nodes.split()
                )
                words.append(values if row.time is None else f"{row.time}:{values}")
            words += [
                f"[{node}={int(value)}]" for node, value in sorted(found.perturbation.items())
            ]
            briefs.append(" ".join(words))
        return briefs

    return run
