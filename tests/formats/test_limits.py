"""Oversized and hostile files, read by a process with a memory cap."""

import io
import subprocess
import sys
import zipfile

import pytest

resource = pytest.importorskip("resource")

MEMORY_CAP = 1 << 30
GRAPH = '<gxl><graph><node id="a" name="{}" input="true"/>{}</graph></gxl>'


def zip_bomb():
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("GINsim-data/regulatoryGraph.ginml", "w") as member,
    ):
        for _ in range(600):
            member.write(b" " * (1 << 20))
    return buffer.getvalue()


def entity_bomb():
    entities = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(12))
    return f'<!DOCTYPE gxl [<!ENTITY e0 "ha">{entities}]>' + GRAPH.format("&e12;", "")


def intricate_rule(pairs):
    """Naming every x before any y makes the decision diagram exponential."""
    order = " & ".join(f"x{i}" for i in range(pairs))
    return f"{order} & 0 | " + " | ".join(f"x{i} & y{i}" for i in range(pairs))


def many_rows():
    nodes = "".join(f'<node id="n{i}"/><edge from="n{i}" to="x"/>' for i in range(400))
    return GRAPH.format("a", nodes + '<node id="x">' + '<parameter val="1"/>' * 20_000 + "</node>")


TOO_MUCH = {
    "deep.bnet": (lambda: "a, " + "(" * 60_000 + "a" + ")" * 60_000, "50,000 levels"),
    "long.bnet": (lambda: "a, " + "a|" * 6_000_000 + "a", "10,000,000 characters"),
    "lines.bnet": (lambda: "\n" * 2_000_000 + "a, a", "1,000,000 lines"),
    "nodes.bnet": (lambda: "".join(f"n{i}, 1\n" for i in range(60_000)), "50,000 nodes"),
    "wide.bnet": (lambda: "a, " + "|".join(f"n{i}" for i in range(600)), "the limit is 500"),
    "counts.bnet": (lambda: "a, " + "maj(a, b, c, d, " * 60 + "a" + ")" * 60, "symbols"),
    "intricate.bnet": (lambda: "a, " + intricate_rule(40), "too intricate"),
    "diagrams.bnet": (
        lambda: "".join(f"a{i}, {intricate_rule(16)}\n" for i in range(500)),
        "1,000,000 nodes",
    ),
    "deep.sbml": (lambda: "<sbml>" + "<a>" * 60_000, "50,000 levels"),
    "elements.sbml": (lambda: "<sbml>" + "<a/>" * 3_000_000, "2,000,000 XML elements"),
    "entities.ginml": (entity_bomb, "never expanded"),
    "rows.ginml": (many_rows, "5,000,000 symbols"),
    "bomb.zginml": (zip_bomb, "limit"),
}


def run_capped(*words):
    return subprocess.run(
        [sys.executable, "-m", "revise", *map(str, words)],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP)),
    )


@pytest.mark.parametrize("name", TOO_MUCH)
def test_past_a_limit_the_file_is_refused(tmp_path, name):
    make, cause = TOO_MUCH[name]
    content = make()
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    run = run_capped("info", tmp_path / name)
    assert run.returncode == 2
    assert name in run.stderr
    assert cause in run.stderr


def test_nesting_within_the_limit_is_read_and_converted(tmp_path):
    (tmp_path / "m.bnet").write_text("a, " + "!(b & (c | " * 10_000 + "a" + "))" * 10_000)
    assert run_capped("convert", tmp_path / "m.bnet", tmp_path / "m.sbml").returncode == 0
    assert "3 nodes" in run_capped("info", tmp_path / "m.sbml").stdout


@pytest.mark.parametrize("body", [GRAPH.format("&secret;", ""), GRAPH.format("a", "&secret;")])
@pytest.mark.parametrize(
    "doctype", ['<!DOCTYPE gxl SYSTEM "{}">', '<!DOCTYPE gxl [<!ENTITY secret SYSTEM "{}">]>']
)
def test_external_definitions_are_never_used(kit, tmp_path, doctype, body):
    (tmp_path / "own.dtd").write_text('<!ENTITY secret "leaked">')
    text = doctype.format((tmp_path / "own.dtd").as_uri()) + body
    assert "never expanded" in kit.refusal(text, "ginml").cause


def test_reading_bnet_imports_no_other_format(tmp_path):
    (tmp_path / "m.bnet").write_text("a, b")
    script = "import sys; from revise.formats import load; load(sys.argv[1]); print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", script, tmp_path / "m.bnet"], capture_output=True, text=True
    )
    assert "revise.formats.text.bnet" in run.stdout.split()
    assert not {"pyexpat", "libsbml", "revise.formats.xml.markup"} & set(run.stdout.split())
