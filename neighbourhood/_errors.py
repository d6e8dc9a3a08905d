"""What the package raises."""


class FunctionError(ValueError):
    """An argument is not a non-degenerate monotone function, or is out of range.

    Examples:
        >>> from neighbourhood import MonotoneFunction
        >>> try:
        ...     MonotoneFunction([{1}, {1, 2}])
        ... except FunctionError as error:
        ...     print(error)
        the clauses are not an antichain: {1,2} contains {1}
    """


def check_whole(name: str, value: object, least: int) -> None:
    if not isinstance(value, int) or isinstance(value, bool) or value < least:
        raise FunctionError(f"{name} must be a whole number, at least {least}, not {value!r}")
