"""JSON as it is printed."""

from __future__ import annotations

from json import JSONEncoder

_SCALARS = frozenset([str, int, float, bool, type(None)])
_encode = JSONEncoder(separators=(",\n", ": ")).encode


def json_text(record: object) -> str:
    """As `json.dumps(record, indent=1)`, which is slow: the innermost parts go to its C encoder."""
    flat: dict[int, str] = {}  # a state often stands in several places

    def indented(value: object, margin: str) -> str:
        if not (isinstance(value, dict | list | tuple) and value):
            return _encode(value)
        inner, parts = f"{margin} ", value.values() if isinstance(value, dict) else value
        if id(value) in flat or _SCALARS.issuperset(map(type, parts)):
            text = flat[id(value)] = flat.get(id(value)) or _encode(value)
            entries = text[1:-1].replace("\n", inner)
            return f"{text[0]}{inner}{entries}{margin}{text[-1]}"
        if isinstance(value, dict):
            pairs = (f"{_encode(str(k))}: {indented(v, inner)}" for k, v in value.items())
            return f"{{{inner}{f',{inner}'.join(pairs)}{margin}}}"
        return f"[{inner}{f',{inner}'.join(indented(v, inner) for v in value)}{margin}]"

    return indented(record, "\n")
