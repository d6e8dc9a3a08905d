"""A table past the limit on cells gives what it would give if it were read whole."""

import contextlib
import gzip
import random

import pytest

from revise import InputError, ReviseWarning
from revise.evidence import grid
from revise.evidence.readers import delimited

pytestmark = pytest.mark.filterwarnings("ignore::revise.errors.ReviseWarning")

GENES = [*(f"g{n}" for n in range(20)), "b", *(f"h{n}" for n in range(20)), "a"]
ROWS = [["", *GENES]] + [[f"cell{r}", *(str(r * c % 3) for c in range(42))] for r in range(12)]


def text(rows, separator=","):
    return "".join(separator.join(row) + "\n" for row in rows)


@pytest.fixture
def shrink(monkeypatch):
    def run():
        for module in (grid, delimited):
            monkeypatch.setattr(module, "MAX_CELLS", 200)

    return run


@pytest.mark.parametrize(
    "content",
    [
        text(ROWS),
        text(zip(*ROWS, strict=True), "\t"),
        text([GENES, *ROWS[1:]], " "),
        "sep=;\nCounts\n" + text(ROWS, ";"),
        gzip.compress(text(ROWS).encode()),
        text(ROWS).encode("utf-16"),
    ],
    ids=["plain", "genes down the side", "R", "titled", "gzipped", "UTF-16"],
)
def test_only_the_nodes_are_read(read, shrink, content):
    whole = read(content, ignore_unknown=True, threshold=1)
    assert len(whole) == 12 and whole[1] == "cell1 11*"
    shrink()
    with pytest.warns(ReviseWarning, match="skipped 40 unknown"):
        assert read(content, ignore_unknown=True, threshold=1) == whole
    with pytest.raises(InputError, match=r"200 cells; with --ignore-unknown"):
        read(content, threshold=1)


def test_frames(read, shrink):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(ROWS[1:], columns=ROWS[0]).set_index("")
    whole = read(frame, ignore_unknown=True, threshold=1)
    shrink()
    for each in (frame, frame.T):
        assert read(each, ignore_unknown=True, threshold=1) == whole


def test_errors_name_the_cell_of_the_file(read, shrink):
    shrink()
    with pytest.raises(InputError, match=r"line 3: cell V3 \(b\) holds '2'"):
        read(text(ROWS), ignore_unknown=True)
    with pytest.raises(InputError, match="line 7: the row has 42 cells"):
        read(text([*ROWS[:6], ROWS[6][1:], *ROWS[7:]]), ignore_unknown=True)
    with pytest.raises(InputError, match="line 13: the row has 42 cells"):
        read(text([*ROWS[:-1], ROWS[-1][1:]]), ignore_unknown=True)


def test_damage_gives_observations_or_our_error(bound, shrink):
    shrink()
    rng, readable = random.Random(0), 0
    for _ in range(200):
        content = bytearray(text(ROWS).encode())
        at = rng.randrange(len(content))
        content[at : at + rng.choice((0, 1, 90))] = bytes([rng.choice(b',\n"#a7\xff\0')])
        with contextlib.suppress(InputError):
            readable += bool(bound(bytes(content), ignore_unknown=True, threshold=1))
    assert readable
