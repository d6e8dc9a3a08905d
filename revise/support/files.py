"""Bytes in and out: size limits, text encodings, archives and whole-file writes."""

from __future__ import annotations

import codecs
import contextlib
import io
import os
import re
import stat
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import BinaryIO, NamedTuple, cast

from revise.errors import InputError, ReviseWarning

FilePath = str | os.PathLike[str]

_MEGABYTE = 1 << 20
MAX_BYTES = 64 * _MEGABYTE
MAX_UNZIPPED_BYTES = 128 * _MEGABYTE
MAX_MEMBERS = 10_000

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_GZIP = b"\x1f\x8b"


class TooLargeError(InputError):
    """Too large to hold whole. A reader that needs only a part may try again."""


class Decoded(NamedTuple):
    """A file's text, and what it takes to write text back the same way."""

    text: str
    encoding: str
    bom: bytes = b""

    def encode(self, text: str) -> bytes:
        try:
            return self.bom + text.encode(self.encoding)
        except UnicodeEncodeError as error:
            raise InputError(
                f"{error.object[error.start]!r} cannot be written in the file's encoding "
                f"({self.encoding}); save the file as UTF-8 first"
            ) from None


def read_bytes(path: FilePath) -> bytes:
    """All of a file or a pipe."""
    file = os.fspath(path)
    with _reading(file), open(file, "rb") as stream:
        if os.fstat(stream.fileno()).st_size > MAX_BYTES:
            raise _too_large("the file", file)
        return _bounded(stream, "the file", file)


def gunzipped(content: bytes, file: str | None) -> bytes:
    """The content as it is, unless it is gzipped."""
    if not content.startswith(_GZIP):
        return content
    with _gunzipping(io.BytesIO(content), file) as stream:
        return _bounded(stream, "unzipped, the file", file)


@contextlib.contextmanager
def streamed(path: FilePath) -> Iterator[BinaryIO]:
    """A file of any size, gunzipped if need be."""
    file = os.fspath(path)
    with _reading(file), open(file, "rb") as stream:
        if stream.peek(2).startswith(_GZIP):
            with _gunzipping(stream, file) as unzipped:
                yield unzipped
        else:
            yield stream


def digest(path: FilePath) -> str:
    """The SHA-256 of a file of any size."""
    import hashlib

    file, found = os.fspath(path), hashlib.sha256()
    if not os.path.isfile(file):  # A device may never end.
        return hashlib.sha256(read_bytes(file)).hexdigest()
    with _reading(file), open(file, "rb") as stream:
        while chunk := stream.read(_MEGABYTE):
            found.update(chunk)
    return found.hexdigest()


def decode(content: bytes, file: str | None) -> Decoded:
    """Text in any Unicode encoding, else in the Western European code page."""
    bom = next((mark for mark in _MARKS if content.startswith(mark)), b"")
    body = content[len(bom) :]
    for encoding in [_MARKS[bom]] if bom else _likely_encodings(body):
        try:
            text = body.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" in text:
            break
        return Decoded(text, encoding, bom)
    if bom:
        raise InputError(f"the file is marked as {_MARKS[bom].upper()} text, but is not", file)
    raise InputError("this is not a text file", file)


def decoded_text(content: bytes, file: str | None) -> str:
    """The text, with a warning if it seems to be in a code page that `decode` does not know."""
    decoded = decode(content, file)
    warn_if_garbled(decoded, file)
    return decoded.text


def warn_if_garbled(decoded: Decoded, file: str | None) -> None:
    not_western = r"[^\x00-\x7f\xa0]{3}|Ã[\x80-\xbf]"  # a run of accents, or broken UTF-8
    if not decoded.encoding.startswith("utf") and re.search(not_western, decoded.text):
        note = "the text is read as Windows-1252, but looks otherwise; if names are garbled, "
        note += "save it as UTF-8"
        warnings.warn(f"{file}: {note}" if file else note, ReviseWarning, stacklevel=3)


def unzip(content: bytes, file: str | None) -> dict[str, bytes]:
    """The members of a zip archive, in their order."""
    import zipfile

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            if len(members) > MAX_MEMBERS:
                raise InputError(f"the archive passes the limit of {MAX_MEMBERS:,} members", file)
            if sum(member.file_size for member in members) > MAX_UNZIPPED_BYTES:
                limit = MAX_UNZIPPED_BYTES // _MEGABYTE
                raise InputError(f"unzipped, the file passes the limit of {limit} MB", file)
            unzipped = {}
            for member in members:
                # Only these two methods stop at the size asked for, whatever the header claims.
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise InputError("the archive uses an unusual compression method", file)
                with archive.open(member) as stream:
                    unzipped[member.filename] = stream.read(member.file_size + 1)
            return unzipped
    except InputError:
        raise
    except Exception as error:  # zipfile reports damage through a dozen unrelated types.
        raise InputError(f"the zip archive is damaged or encrypted ({error})", file) from None


def check_writable(path: FilePath, protected: Iterable[FilePath] = ()) -> None:
    """Refuse a path that cannot be written, or that is one of the protected files."""
    file = os.fspath(path)
    if not file or "\0" in file:
        raise InputError(f"{file!r} is not a file name")
    if os.path.isdir(file) or file.endswith(os.sep):
        raise InputError("this is a folder; give a file name", file)
    if is_stream(file):
        return
    if any(_same_file(file, other) for other in protected):
        raise InputError(
            "this file is being read; choose another name, or overwrite it with --force "
            "(in Python, force=True)",
            file,
        )
    folder = os.path.dirname(os.path.realpath(file))
    if not os.path.isdir(folder):
        raise InputError(f"the folder '{os.path.dirname(file) or folder}' does not exist", file)
    if not all(os.access(place, os.W_OK) for place in (folder, file) if os.path.exists(place)):
        raise InputError("cannot write the file: permission denied", file)


def write_whole(path: FilePath, content: bytes) -> None:
    """Write a file whole or not at all. Its permissions, and links to it, are kept."""
    write_together([(path, content)])


def write_together(files: Sequence[tuple[FilePath, bytes]]) -> None:
    """Replace the files in order, but none until every new content is safe on the disk."""
    staged: list[tuple[str, str]] = []
    for path, _ in files:
        check_writable(path)
    try:
        for path, content in files:
            if is_stream(file := os.fspath(path)):
                with open(file, "wb") as stream:
                    stream.write(content)
            else:
                folder = os.path.dirname(os.path.realpath(file))
                scratch = os.path.join(folder, f".revise-{os.urandom(6).hex()}.tmp")
                staged.append((scratch, file))
                _stage(scratch, file, content)
        for scratch, file in staged:
            os.replace(scratch, os.path.realpath(file))
    except OSError as error:
        raise InputError(f"cannot write the file: {_reason(error)}", file) from None
    finally:
        for scratch, _ in staged:
            with contextlib.suppress(OSError):
                os.unlink(scratch)


@contextlib.contextmanager
def _reading(file: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError("no such file", file) from None
    except IsADirectoryError:
        raise InputError("this is a folder, not a file", file) from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the file: {_reason(error)}", file) from None


@contextlib.contextmanager
def _gunzipping(stream: BinaryIO, file: str | None) -> Iterator[BinaryIO]:
    import gzip
    import zlib

    try:
        with gzip.GzipFile(fileobj=stream) as unzipped:
            yield cast(BinaryIO, unzipped)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError("the gzipped file is damaged or cut short", file) from None


def _bounded(stream: BinaryIO, what: str, file: str | None) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(_MEGABYTE):
        content.write(chunk)
        if content.tell() > MAX_BYTES:
            raise _too_large(what, file)
    return content.getvalue()


def _too_large(what: str, file: str | None) -> TooLargeError:
    return TooLargeError(f"{what} passes the limit of {MAX_BYTES // _MEGABYTE} MB", file)


def _likely_encodings(content: bytes) -> list[str]:
    if b"\0" not in content:
        # Latin-1 takes the five bytes that Windows-1252 leaves undefined.
        return ["utf-8", "cp1252", "latin-1"]
    # Our formats are mostly ASCII, whose high byte in UTF-16 is zero.
    sample = content[:4096]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) * 4 < len(sample):
        return []
    return ["utf-16-le", "utf-32-le"] if odd > even else ["utf-16-be", "utf-32-be"]


def _stage(scratch: str, target: str, content: bytes) -> None:
    with open(scratch, "xb") as stream:
        with contextlib.suppress(FileNotFoundError):
            os.chmod(scratch, stat.S_IMODE(os.stat(target).st_mode))
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())


def is_stream(file: str) -> bool:
    """Pipes and devices are written in place: renaming over one would destroy it."""
    return os.path.exists(file) and not os.path.isfile(file)


def _same_file(first: FilePath, second: FilePath) -> bool:
    try:
        return os.path.samefile(first, second)
    except (OSError, ValueError):
        return False


def _reason(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()
