"""XML as elements that know their place in the file, and edits that leave the rest alone."""

from __future__ import annotations

import re
import sys
from bisect import bisect_left
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from pyexpat import ErrorString, ExpatError, ParserCreate
from typing import NoReturn

from revise.errors import InputError
from revise.formats.editor import TextEditor
from revise.support.files import Decoded, decode

MAX_ELEMENTS = 2_000_000
MAX_DEPTH = 50_000

_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.\-]+)""")
_TAG = re.compile(r"""<[^>"']*(?:(?:"[^"]*"|'[^']*')[^>"']*)*>""")
_ATTRIBUTE = re.compile(r"""\s([^\s=]+)\s*=\s*("[^"]*"|'[^']*')""")
_CUSTOM_ENTITY = re.compile(r"&(?!#|(?:amp|lt|gt|quot|apos);)")
_ILLEGAL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NO_ATTRIBUTES: Mapping[str, str] = {}
_LONGEST_OPERAND = 100_000
_SPACE = " \t\r\n"


class Element:
    """Tags and attributes are matched by local name, since files choose their own prefixes."""

    __slots__ = ("attributes", "children", "close", "name", "start", "tag", "text")

    def __init__(self, tag: str, attributes: Mapping[str, str], start: int) -> None:
        self.tag = tag
        self.name = sys.intern(_local(tag))
        self.attributes = attributes or _NO_ATTRIBUTES
        self.children: Sequence[Element] = ()
        self.text = ""
        self.start = self.close = start  # `close` is where the end tag begins, if there is one

    @property
    def prefix(self) -> str:
        return self.tag.removesuffix(self.name)

    def key(self, name: str) -> str | None:
        """The attribute's name as written. A prefixed one is preferred."""
        keys = [k for k in self.attributes if _local(k) == name and not k.startswith("xml")]
        return max(keys, key=len, default=None)

    def get(self, name: str) -> str | None:
        key = self.key(name)
        return None if key is None else self.attributes[key].strip()

    def all(self, *path: str) -> list[Element]:
        found = [self]
        for name in path:
            found = [child for each in found for child in each.children if child.name == name]
        return found

    def first(self, *path: str) -> Element | None:
        return next(iter(self.all(*path)), None)


class Markup:
    """A parsed XML file. No DTD is loaded and no entity is expanded."""

    def __init__(
        self, content: bytes, file: str | None, with_text: Container[str] = ("ci", "cn")
    ) -> None:
        self._with_text = with_text  # the elements whose text is kept
        self.decoded = _decode(content, file)
        utf8 = self.decoded.text.encode(errors="replace")
        self.view = utf8.decode("latin-1")
        """One character for each byte of the UTF-8 text, because expat counts bytes."""
        self.ids: set[str] = set()
        self.element_names: set[str] = set()
        if utf8.count(b"<") - utf8.count(b"</") > MAX_ELEMENTS:
            raise InputError(f"the file passes the limit of {MAX_ELEMENTS:,} XML elements")
        self.root = self._parse(utf8)

    def line(self, element: Element) -> int:
        return self._line_at(element.start)

    def error(self, cause: str, element: Element) -> InputError:
        return InputError(cause, line=self.line(element))

    def required(self, element: Element, name: str) -> str:
        if not (value := element.get(name)):
            raise self.error(f"<{element.tag}> has no '{name}'", element)
        return value

    def level(self, element: Element, name: str, default: int | None = None) -> int:
        """An attribute that holds a whole number."""
        if default is not None and not element.get(name):
            return default
        value = self.required(element, name)
        if not (number := re.fullmatch(r"\+?([0-9]{1,9})(?:\.0*)?", value)):
            raise self.error(f"'{name}' should be a whole number, not '{value}'", element)
        return int(number[1])

    def tag_end(self, start: int) -> int:
        tag = _TAG.match(self.view, start)
        assert tag
        return tag.end()

    @cached_property
    def _line_ends(self) -> list[int]:
        return [match.start() for match in re.finditer(r"\r\n?|\n", self.view)]

    def _line_at(self, position: int) -> int:
        return bisect_left(self._line_ends, position) + 1

    def _parse(self, utf8: bytes) -> Element:
        skipped = len(utf8) - len(utf8.lstrip())
        parser = ParserCreate("utf-8")
        parser.buffer_text = True
        stack = [Element("", {}, 0)]
        has_doctype = False

        def refuse(*_: object) -> NoReturn:
            cause = "the file defines or uses its own XML entities or DTD, which are never expanded"
            raise InputError(cause, line=self._line_at(parser.CurrentByteIndex + skipped))

        def doctype(_name: str, _system: str | None, _public: str | None, inline: bool) -> None:
            nonlocal has_doctype
            has_doctype = True
            if inline:
                refuse()

        def start(tag: str, attributes: dict[str, str]) -> None:
            element = Element(tag, attributes, parser.CurrentByteIndex + skipped)
            # After a DOCTYPE, expat drops an unknown entity from an attribute without a word.
            if has_doctype and _CUSTOM_ENTITY.search(
                self.view, element.start, self.tag_end(element.start)
            ):
                refuse()
            if len(stack) > MAX_DEPTH:
                raise self.error(
                    f"the XML is nested past the limit of {MAX_DEPTH:,} levels", element
                )
            self.element_names.add(element.name)
            self.ids.update(value for key, value in attributes.items() if _local(key) == "id")
            siblings = stack[-1].children
            if isinstance(siblings, list):
                siblings.append(element)
            else:
                stack[-1].children = [element]
            stack.append(element)

        def end(_tag: str) -> None:
            stack.pop().close = parser.CurrentByteIndex + skipped

        def text(data: str) -> None:
            if stack[-1].name in self._with_text:
                stack[-1].text = sys.intern(stack[-1].text + data)
                if len(stack[-1].text) > _LONGEST_OPERAND:
                    raise self.error("this is too long for a name or a number", stack[-1])

        parser.StartDoctypeDeclHandler = doctype
        parser.SkippedEntityHandler = refuse
        parser.StartElementHandler = start
        parser.EndElementHandler = end
        parser.CharacterDataHandler = text
        try:
            parser.Parse(utf8[skipped:], True)
        except ExpatError as error:
            line = self._line_at(parser.ErrorByteIndex + skipped)
            raise InputError(
                f"the XML is malformed: {ErrorString(error.code)}", line=line
            ) from None
        return stack[0].children[0]


class MarkupEditor(TextEditor):
    """New elements are given as lines, and take the indentation of their neighbours."""

    def __init__(self, markup: Markup) -> None:
        super().__init__(markup.view)
        self._markup = markup
        self._fillings: dict[Element, list[str]] = {}

    def set(self, element: Element, name: str, value: str | None) -> None:
        """Change an attribute, or remove it with None. One that is absent stays absent."""
        key = element.key(name)
        if key is None or element.get(name) == value:
            return
        for match in _ATTRIBUTE.finditer(self.text, element.start, self._open_end(element)):
            if match[1] == _viewed(key) and value is None:
                self.replace(*match.span(), "")
            elif match[1] == _viewed(key) and value is not None:
                self.replace(match.start(2) + 1, match.end(2) - 1, escape(value))

    def add(self, element: Element, name: str, value: str, like: str) -> None:
        """Set an attribute that may be absent. It gets the prefix of the attribute `like`."""
        if element.key(name):
            self.set(element, name, value)
            return
        prefix = (element.key(like) or like).removesuffix(like)
        end = element.start + 1 + len(_viewed(element.tag))
        self.replace(end, end, _viewed(f' {prefix}{name}="{escape(value)}"'))

    def delete(self, element: Element) -> None:
        self.replace(self.back_over(_SPACE, element.start), self._end(element), "")

    def swap(self, element: Element, lines: Iterable[str]) -> None:
        self.delete(element)
        self.insert_after(element, lines)

    def insert_after(self, element: Element, lines: Iterable[str]) -> None:
        end = self._end(element)
        self.replace(end, end, _laid_out(lines, self._margin(element)))

    def insert_before(self, element: Element, lines: Iterable[str]) -> None:
        start = self.back_over(_SPACE, element.start)
        self.replace(start, start, _laid_out(lines, self._margin(element)))

    def append_to(self, parent: Element, lines: Iterable[str]) -> None:
        if parent.children:
            self.insert_after(parent.children[-1], lines)
        else:
            self._fillings.setdefault(parent, []).extend(lines)

    def content(self) -> bytes:
        for parent, lines in self._fillings.items():
            margin, end = self._margin(parent), self._open_end(parent)
            inside = _laid_out(indented(lines), margin)
            if self._end(parent) == end and lines:
                self.replace(end - 2, end, f">{inside}{margin}</{_viewed(parent.tag)}>")
            else:
                self.replace(end, end, inside)
        return self._markup.decoded.encode(self.result().encode("latin-1").decode())

    def _open_end(self, element: Element) -> int:
        return self._markup.tag_end(element.start)

    def _end(self, element: Element) -> int:
        end = self._open_end(element)
        return end if self.text[end - 2] == "/" else self._markup.tag_end(element.close)

    def _margin(self, element: Element) -> str:
        """The line break and indentation before an element; nothing if it is in mid-line."""
        space = self.text[self.back_over(_SPACE, element.start) : element.start]
        indent = space[len(space.rstrip(" \t")) :]
        return "" if indent == space else self.newline + indent


def escape(text: str) -> str:
    """Text as plain ASCII that is safe in an attribute or between tags, in any encoding."""
    legal = _ILLEGAL.sub("\ufffd", text).replace("&", "&amp;")
    return re.sub(r"""[<>"']|[^ -~]""", lambda match: f"&#{ord(match[0])};", legal)


def element(tag: str, attributes: Mapping[str, str], children: Iterable[str] = ()) -> list[str]:
    """The lines of a new element."""
    opening = "".join([tag, *(f' {key}="{escape(value)}"' for key, value in attributes.items())])
    inside = list(indented(children))
    return [f"<{opening}>", *inside, f"</{tag}>"] if inside else [f"<{opening}/>"]


def indented(lines: Iterable[str]) -> Iterator[str]:
    return ("  " + line for line in lines)


def _laid_out(lines: Iterable[str], margin: str) -> str:
    return _viewed("".join(margin + line if margin else line.lstrip() for line in lines))


def _viewed(text: str) -> str:
    return text.encode().decode("latin-1")


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _decode(content: bytes, file: str | None) -> Decoded:
    """Unicode is recognised whatever the file declares; a code page is taken from the file."""
    detected, declared = decode(content, file), _DECLARED_ENCODING.match(content)
    if declared and not detected.encoding.startswith("utf"):
        encoding = declared[1].decode()
        with suppress(LookupError, ValueError):
            text = content.decode(encoding)
            if text.lstrip().startswith("<?xml") and text.encode(encoding) == content:
                return Decoded(text, encoding)
    return detected
