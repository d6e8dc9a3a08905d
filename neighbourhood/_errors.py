"""What the package raises."""


class FunctionError(ValueError):
    """An argument is not a non-degenerate monotone function, or is out of range."""


def check_whole(name: str, value: object, least: int) -> None:
    if not isinstance(value, int) or isinstance(value, bool) or value < least:
        raise FunctionError(f"{name} must be a whole number, at least {least}, not {value!r}")
