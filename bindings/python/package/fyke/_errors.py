"""The exceptions that the native module raises."""


class PatternError(ValueError):
    """A pattern is malformed, unsupported or over a limit.

    `pattern` is its index, `name` its name and `position` the offset of the fault in it. Each is
    None if there is none.
    """

    __module__ = "fyke"

    def __init__(
        self,
        message: str,
        pattern: int | None = None,
        name: str | None = None,
        position: int | None = None,
    ) -> None:
        super().__init__(message)
        self.pattern, self.name, self.position = pattern, name, position


class BudgetError(RuntimeError):
    """A pattern ran out of its budget for backtracking, so the answer is not known.

    `pattern` is its index, if that is known.
    """

    __module__ = "fyke"

    def __init__(self, message: str, pattern: int | None = None) -> None:
        super().__init__(message)
        self.pattern = pattern
