"""Oversized and damaged input is refused with our own error, in bounded memory."""

import contextlib
import io
import random
import subprocess
import sys
import zipfile

import pytest

from revise import InputError
from revise.evidence import write_table
from revise.support.files import MAX_BYTES, MAX_UNZIPPED_BYTES, unzip

CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (500 << 20, 500 << 20))
from revise import InputError, Model
from revise.evidence import bind, observations
try:
    bind(Model(("a",), {}), [observations(sys.argv[1], "sync")])
except InputError as error:
    print(error)
"""


def workbook_with(path, *pieces):
    write_table(path.with_suffix(".xlsx"), ["a"], [[1]])
    parts = unzip(path.with_suffix(".xlsx").read_bytes(), None)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            with archive.open(name, "w") as member:
                for piece in pieces if "worksheets/" in name else [content]:
                    member.write(piece)


def huge(path):
    with path.open("wb") as stream:
        stream.truncate(MAX_BYTES + 1)


SHEET = b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
ROW, END = b'<row><c r="%s"><v>1</v></c></row>', b"</worksheet>"
MERGED = b'<mergeCells><mergeCell ref="A1:XFD1048576"/></mergeCells>'
OVERSIZED = {
    "64 MB": huge,
    "128 MB": lambda path: workbook_with(path, *[b" " * 2**20] * (MAX_UNZIPPED_BYTES // 2**20 + 1)),
    "200,000 rows": lambda path: path.write_text("a\n" + "1\n" * 5_000_000),
    "200,000 columns": lambda path: path.write_text("a," * 20_000_000),
    "table passes the limit of 10,000,000 cells": lambda path: workbook_with(
        path, SHEET, *(ROW % (b"XFD%d" % row) for row in range(1, 50_000)), END
    ),
    "workbook passes the limit of 10,000,000 cells": lambda path: workbook_with(
        path, SHEET, ROW % b"A1", MERGED, END
    ),
    "XML items": lambda path: workbook_with(path, SHEET, b"<row>", b"<c/>" * 10_000_000),
    "levels of nesting": lambda path: workbook_with(path, b"<w>" * 1_000_000),
    "skipped steps": lambda path: path.write_text("time,a\n0,1\n1000000000,0\n"),
    "2,000,000 facts": lambda path: path.write_text("obs_vlabel(p,0..1000000000,a,1)."),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
@pytest.mark.parametrize("limit", OVERSIZED)
def test_limits_hold_under_a_memory_cap(tmp_path, limit):
    OVERSIZED[limit](tmp_path / "data")
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, tmp_path / "data"], capture_output=True, text=True
    )
    assert (limit in done.stdout, done.stderr) == (True, "")


def test_reading_text_imports_nothing_heavy():
    script = (
        "import io, sys; from revise.evidence import observations;"
        "observations(io.StringIO('a\\n1')); observations({'a': 1});"
        "print(*{'pandas', 'numpy', 'openpyxl', 'xlrd', 'pyexpat'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""


SAMPLES = [
    b'Title\nid,time,perturbation,a,b\np,0,"c KO",1,0\np,1,,ON,*\n',
    b";s1;s2\ntime;0;1\na;1,0;0\nb;NA;1\n",
    b"id\ta\tb\tperturbation\np\t1\t0\tc KO\np\t0\n",
    b'"a" "b"\n"1" 0 1\n"2" 1 NA\n',
    b'#const t=2. exp(p). obs_vlabel(p,0..t,"a",1). %* x *% obs_vlabel(p,1,b,0).',
]
SCRAPS = [b"", *(bytes([c]) for c in b',;\t\n\r"#.()% 019-\xff\0'), b"id", b"a", b"time", b"init"]


@pytest.mark.filterwarnings("ignore::revise.errors.ReviseWarning")
def test_damaged_text_gives_sound_observations_or_our_error(bound):
    rng, readable = random.Random(0), 0
    for _ in range(2000):
        content = bytearray(rng.choice(SAMPLES))
        for _ in range(rng.randint(1, 5)):
            start = rng.randrange(len(content) + 1)
            content[start : start + rng.choice((0, 1, 1, 6))] = rng.choice(SCRAPS)
        kind = rng.choice(["stable", "sync", "reach", "not-sync"])
        with contextlib.suppress(InputError):
            for found in bound(io.BytesIO(content), kind, ignore_unknown=rng.random() < 0.5):
                times = [row.time for row in found.rows]
                assert times == [None] if kind == "stable" else times == sorted(set(times))
                readable += 1
    assert readable
