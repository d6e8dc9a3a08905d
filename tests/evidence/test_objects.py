"""Observations from Python objects, with the real packages that make them."""

import io
import pickle
from itertools import repeat

import pytest

from revise import InputError
from revise.evidence import bind, observations

BNET = "a, b\nb, a\nc, !c\n"
FIXED = "a, b\nb, a\nc, a\n"


def values(briefs):
    return sorted(brief.split()[-1] for brief in briefs)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ({"a": 1, "b": False, "c": "*"}, ["row 1 10*"]),
        ([{"a": 1.0, "b": None}, {"c": "off", "a": float("nan")}], ["row 1 1**", "row 2 **0"]),
        ({"x": {"a": 1}, "y": {"b": 0}}, ["x 1**", "y *0*"]),
        ({"a": {"x": 1, "y": 0}, "b": {"x": 1, "y": 1}}, ["x 11*", "y 01*"]),
        ({"a": [1, 0], "b": [0, None]}, ["row 1 10*", "row 2 0**"]),
        ({"id": "m", "perturbation": {"b": 0}, "a": 1}, ["m 1** [b=0]"]),
        ([[{"a": 1}], [{"a": 0}]], ["row 1 1**", "row 2 0**"]),
    ],
)
def test_states(read, source, expected):
    assert read(source) == expected


def test_series(read):
    path = [{"a": 0}, {}, {"a": 1}]
    assert read(iter(path), "sync", "a") == ["series 0:0 1:* 2:1"]
    assert read({"p": path}, "sync", "a") == ["p 0:0 1:* 2:1"]
    assert read([path, path[::2]], "sync", "a") == ["series 1 0:0 1:* 2:1", "series 2 0:0 1:1"]


def test_streams(read):
    assert read(io.StringIO("a\n1\n")) == read(io.BytesIO(b"a\n1\n")) == ["row 1 1**"]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ([{"a": 1}, {"a": 0.37}], "a in row 2 holds '0.37'"),
        ({"a": 2}, "holds '2'"),
        ({"a": [1], "b": [0, 1]}, "differ in length"),
        (["010"], "found str"),
        ([{"a": 1}, [0]], "found list"),
        (None, "found NoneType"),
        ([], "empty"),
        ({}, "empty"),
        (repeat({"a": 1}), "limit of 200,000 rows"),
    ],
)
def test_refusals(read, source, message):
    with pytest.raises(InputError, match=message):
        read(source)


def test_observations_survive_pickling(network):
    copy = pickle.loads(pickle.dumps(observations({"a": 1}, perturbation="b KO")))
    (found,) = bind(network(), [copy])
    assert (found.rows[0].values, found.perturbation) == ({"a": True}, {"b": False})


def test_data_frames_of_states(read):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"id": ["x", "y"], "a": [True, False], "b": [1, None]})
    indexed = frame.set_index("id")
    for same in (frame, frame.convert_dtypes(), indexed, indexed.T, indexed.rename_axis("cell")):
        assert read(same) == ["x 11*", "y 0**"]
    assert read(frame[::-1]) == ["y 0**", "x 11*"]
    assert read(frame.iloc[0]) == ["x 11*"]


def test_data_frames_of_series(read):
    pandas = pytest.importorskip("pandas")
    frame = pandas.read_csv(io.StringIO(",,a\np,0,1\np,2,0\n"))
    named = frame.set_axis(["id", "time", "a"], axis=1)
    for same in (
        frame,
        frame[::-1],
        named,
        named.set_index(["id", "time"]),
        named.set_index("time"),
    ):
        assert read(same, "sync", "a") == ["p 0:1 2:0"]
    assert read(pandas.DataFrame({"a": [0, 1]}, index=[2, 0]), "sync", "a") == ["series 0:1 2:0"]


def test_results_of_pyboolnet(read):
    exchange = pytest.importorskip("pyboolnet.file_exchange")
    spaces = pytest.importorskip("pyboolnet.trap_spaces")
    assert values(read(spaces.compute_steady_states(exchange.bnet2primes(FIXED)))) == ["000", "111"]
    traps = spaces.compute_trap_spaces(exchange.bnet2primes(BNET), "min")
    assert values(read(traps, "trap")) == ["00*", "11*"]


def test_results_of_mpbn(read):
    mpbn = pytest.importorskip("mpbn")
    assert values(read(mpbn.MPBooleanNetwork(BNET).attractors(), "trap")) == ["00*", "11*"]


def test_results_of_aeon(read):
    aeon = pytest.importorskip("biodivine_aeon")
    graph = aeon.AsynchronousGraph(aeon.BooleanNetwork.from_bnet(FIXED).infer_valid_graph())
    states = aeon.FixedPoints.symbolic_vertices(graph)
    assert (
        values(read(states)) == values(read([s.to_named_dict() for s in states])) == ["000", "111"]
    )
    network = aeon.BooleanNetwork.from_bnet(BNET).infer_valid_graph()
    context = aeon.SymbolicSpaceContext(network)
    traps = aeon.TrapSpaces.minimal_symbolic(context, aeon.AsynchronousGraph(network, context))
    assert values(read(traps.spaces(), "trap")) == ["00*", "11*"]


def test_a_transposed_frame_keeps_its_stacked_headings(read):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(
        {"id": ["p", "p"], "time": [1, 0], "perturbation": ["c KO"] * 2, "a": [1, 0], "b": [1, 1]}
    )
    series = frame.set_index(["id", "time", "perturbation"]).T
    assert read(series, "sync") == ["p 0:01* 1:11* [c=0]"]
    state = frame[:1].drop(columns="time").set_index(["id", "perturbation"]).T
    assert read(state) == ["p 11* [c=0]"]
