"""Excel files in, and tables out."""

import csv
import io
import random
import zipfile

import openpyxl
import pytest

from revise import InputError
from revise.evidence import write_table
from revise.support.files import unzip

TABLE = [["id", "a", "b", "c"], ["s1", True, 0.0, None], [2, "OFF", "NA", 1]]
STATES = ["s1 10*", "2 0*1"]


def xlsx(merged=(), **sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for top, bottom, left, right in merged:
        sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(content)
    return content.getvalue()


def xls(merged=(), **sheets):
    book, content = pytest.importorskip("xlwt").Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell)
    for corners in merged:
        sheet.merge(*corners)
    book.save(content)
    return content.getvalue()


def edited(content, old, new, within="worksheets"):
    result = io.BytesIO()
    with zipfile.ZipFile(result, "w") as archive:
        for name, part in unzip(content, None).items():
            archive.writestr(name, part.replace(old, new) if within in name else part)
    return result.getvalue()


@pytest.fixture(params=[xlsx, xls])
def workbook(request):
    return request.param


def test_tables_anywhere_on_a_sheet(read, workbook):
    for rows in (TABLE, list(zip(*TABLE, strict=True))):
        assert read(workbook(data=rows)) == STATES
        assert read(workbook(data=[["Title"], [], *([None, None, *row] for row in rows)])) == STATES


def test_the_sheet_with_the_data_is_found(read, workbook):
    assert read(workbook(notes=[["About"], ["Lab", 1]], data=TABLE, empty=[])) == STATES


def test_one_of_several_sheets_of_data_must_be_named(read, workbook, tmp_path):
    with pytest.raises(InputError, match=r"several sheets.*book.xlsx#one.*book.xlsx#two"):
        read(workbook(one=[["a"], [1]], two=TABLE), name="book.xlsx")
    assert read(tmp_path / "book.xlsx#two") == STATES
    with pytest.raises(InputError, match="no sheet 'twoo'; did you mean 'two'"):
        read(tmp_path / "book.xlsx#twoo")


def test_a_merged_cell_holds_for_all_its_rows(read, workbook):
    rows = [["Title"], ["perturbation", "a"], ["b KO", 1], [None, 0]]
    content = workbook([(0, 0, 0, 1), (2, 3, 0, 0)], data=rows)
    assert read(content) == ["row 1 1** [b=0]", "row 2 0** [b=0]"]


def test_a_bad_cell_is_named(read, workbook):
    with pytest.raises(InputError, match=r"line 4: cell C4 \(b\) holds '0.37'"):
        read(workbook(data=[[], [None, "a", "b"], [], [None, 1, 0.37]]))


def test_a_damaged_workbook_is_refused(read, workbook):
    with pytest.raises(InputError, match="damaged"):
        read(workbook(data=TABLE)[:700])


def test_a_formula_needs_its_stored_result(read):
    content = xlsx(data=[["a", "b"], [1, "=A2"]])
    with pytest.raises(InputError, match="cell B2 holds a formula with no stored result"):
        read(content)
    assert read(edited(content, b"</f>", b"</f><v>1</v>")) == ["row 1 11*"]


@pytest.mark.parametrize("root", [b"<worksheet ", b"<workbook ", b"<Types ", b"<Relationships "])
def test_entities_are_never_expanded(read, root):
    doctype = b'<!DOCTYPE worksheet [<!ENTITY x "1">]>'
    with pytest.raises(InputError, match="DTD"):
        read(edited(xlsx(data=TABLE), root, doctype + root, within=""))


def test_strict_open_xml_is_read(read):
    content = xlsx(data=TABLE)
    for space in (b"spreadsheetml/2006/main", b"officeDocument/2006/relationships"):
        strict = b"purl.oclc.org/ooxml/" + space.replace(b"2006/", b"")
        content = edited(content, b"schemas.openxmlformats.org/" + space, strict, within="")
    assert read(content) == STATES


def test_no_cell_is_lost_to_a_wrong_dimension_or_row_order(read):
    content = edited(xlsx(data=TABLE), b"A1:D3", b"A1:B2")
    assert read(edited(content, b'<row r="2"', b'<row r="9"')) == STATES


RISKY = ["=1+1", "+A1", "-x", "@SUM(1)", "'x", "a;=b", 'say "hi", é', "_x0041_", "a\x01b", "a\rb"]


@pytest.mark.parametrize("extension", ["csv", "tsv", "xlsx"])
def test_what_is_written_reads_back(bound, tmp_path, extension):
    rng, path, nodes = (
        random.Random(1),
        tmp_path / f"out.{extension}",
        ["id", "=a", "-b", "NA", "é"],
    )
    states = [{"id": True} | {n: rng.random() < 0.5 for n in rng.sample(nodes, 3)} for _ in RISKY]
    rows = [[name, *map(state.get, nodes)] for name, state in zip(RISKY, states, strict=True)]
    write_table(path, ["id", *nodes], rows)
    found = bound(path, nodes=" ".join(nodes))
    assert [o.rows[0].values for o in found] == states
    assert [o.id for o in found] == RISKY


def test_text_is_never_written_as_a_formula(tmp_path):
    stream = io.StringIO()
    write_table(stream, RISKY[:4], [[-1, "-1", True, None]])
    header, row = csv.reader(io.StringIO(stream.getvalue()))
    assert (header, row) == ([f"'{text}" for text in RISKY[:4]], ["-1", "-1", "1", ""])
    write_table(tmp_path / "out.xlsx", RISKY[:4], [])
    (cells,) = openpyxl.load_workbook(tmp_path / "out.xlsx").active.rows
    assert [(cell.value, cell.data_type) for cell in cells] == [(text, "s") for text in RISKY[:4]]


def test_an_unknown_extension_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.csv, \.tsv or \.xlsx"):
        write_table(tmp_path / "out.xls", ["a"], [])
