"""Why a program was not loaded, or a query has no verdict. None of these means that a goal is false."""


class HarropError(Exception):
    """The base of this package's exceptions."""


class ProgramError(HarropError):
    """The program, its data or the goal is faulty, or a goal threw something that nothing caught.

    `message`, `file`, `line` and `column` are those of the first fault; the last three are None if it has no place.
    `str()` shows every fault with its line.
    """

    def __init__(self, message: str, place: tuple[str, int, int] | None, report: str) -> None:
        super().__init__(message, place, report)
        self.message = message
        self.file = place[0] if place else None
        self.line = place[1] if place else None
        self.column = place[2] if place else None

    def __str__(self) -> str:
        return str(self.args[2]).removeprefix("error: ")


class Stopped(HarropError):
    """The query was stopped before it had a verdict."""


class OutOfTime(Stopped):
    """The timeout passed."""


class OutOfMemory(Stopped):
    """The memory cap was reached, or a number would not fit any memory."""


class Cancelled(Stopped):
    """`Answers.cancel` was called."""


class Halted(HarropError):
    """The program called `halt`, with this `status`. Python goes on."""

    def __init__(self, status: int) -> None:
        super().__init__(status)
        self.status = status

    def __str__(self) -> str:
        return f"the program halted with status {self.status}"


class HarropWarning(UserWarning):
    """Something in a program, a goal or a CSV file that is probably not what was meant."""
