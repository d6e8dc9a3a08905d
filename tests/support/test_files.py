import codecs
import io
import os
import stat
import threading
import zipfile

import pytest

from revise import InputError
from revise.support.files import check_writable, decode, read_bytes, unzip, write_whole

TEXT = "targets, factors\r\n# Fauré\na, !b\n"
posix = pytest.mark.skipif(os.name != "posix", reason="needs links, modes and named pipes")


@pytest.mark.parametrize(
    ("encoding", "bom"),
    [
        ("utf-8", b""),
        ("utf-8", codecs.BOM_UTF8),
        ("utf-16-le", codecs.BOM_UTF16_LE),
        ("utf-16-be", codecs.BOM_UTF16_BE),
        ("utf-32-le", codecs.BOM_UTF32_LE),
        ("utf-16-le", b""),
        ("utf-16-be", b""),
        ("cp1252", b""),
    ],
)
def test_text_is_decoded_and_written_back_the_same_way(encoding, bom):
    decoded = decode(bom + TEXT.encode(encoding), None)
    assert decoded.text == TEXT
    assert decoded.encode(TEXT + "é") == bom + (TEXT + "é").encode(encoding)


def test_any_code_page_is_written_back_unchanged():
    content = bytes(range(1, 256))
    decoded = decode(content, None)
    assert decoded.encode(decoded.text) == content
    with pytest.raises(InputError, match="cannot be written"):
        decoded.encode("\N{GREEK SMALL LETTER KAPPA}")


@pytest.mark.parametrize("content", [b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", b"\xff\xfea", bytes(64)])
def test_what_is_not_text_is_refused(content):
    with pytest.raises(InputError, match=r"^x: .*text"):
        decode(content, "x")


def test_unreadable_paths(tmp_path):
    with pytest.raises(InputError, match="absent: no such file"):
        read_bytes(tmp_path / "absent")
    with pytest.raises(InputError, match=r"folder|permission"):
        read_bytes(tmp_path)


@posix
def test_pipes_are_read_and_written_in_place(tmp_path):
    pipe, content = tmp_path / "pipe", b"x" * 3_000_000
    os.mkfifo(pipe)
    threading.Thread(target=write_whole, args=(pipe, content), daemon=True).start()
    assert read_bytes(pipe) == content
    assert pipe.is_fifo()


@posix
def test_writing_keeps_permissions_and_links(tmp_path):
    file, link = tmp_path / "file", tmp_path / "link"
    file.write_bytes(b"old")
    file.chmod(0o640)
    link.symlink_to(file)
    write_whole(link, b"new")
    assert link.is_symlink()
    assert (file.read_bytes(), stat.S_IMODE(file.stat().st_mode)) == (b"new", 0o640)


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    file = tmp_path / "file"
    file.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="no space left"):
        write_whole(file, b"new")
    assert (file.read_bytes(), list(tmp_path.iterdir())) == (b"old", [file])


@posix
def test_a_file_being_read_is_protected_under_any_name(tmp_path):
    file = tmp_path / "file"
    file.touch()
    (tmp_path / "soft").symlink_to(file)
    os.link(file, tmp_path / "hard")
    check_writable(tmp_path / "other", [file])
    for name in ("file", "soft", "hard"):
        with pytest.raises(InputError, match="--force"):
            check_writable(tmp_path / name, [tmp_path / "absent", file])


def test_unwritable_paths(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        check_writable(tmp_path / "absent" / "file", [])
    with pytest.raises(InputError, match="is a folder"):
        check_writable(tmp_path, [])


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def test_members_come_back_in_order():
    members = {"z": b"1", "folder/": b"", "a": b"2"}
    assert list(unzip(zipped(members), None).items()) == list(members.items())


def test_an_archive_that_understates_its_size_is_refused():
    size = (1_000_000).to_bytes(4, "little")
    content = zipped({"a": bytes(1_000_000)}).replace(size, (10).to_bytes(4, "little"))
    with pytest.raises(InputError, match="damaged"):
        unzip(content, None)
