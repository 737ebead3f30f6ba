from collections.abc import Iterable, Sequence
from typing import final

from .values import Constraint, Value

__version__: str

def decode(content: bytes) -> str: ...

@final
class Engine:
    """An immutable program. Each `with_` method gives a larger one, and the text of any warnings."""

    def with_text(self, name: str, text: str, prolog: bool) -> tuple[Engine, str]: ...
    def with_facts(self, name: str, arity: int, rows: Sequence[Iterable[object]]) -> tuple[Engine, str]: ...
    def with_csv(self, name: str, path: str, content: bytes, settings: list[tuple[str, str]]) -> tuple[Engine, str]: ...
    def search(
        self,
        goal: str,
        parameters: tuple[list[str], Iterable[object]],
        fair: bool | None,
        limits: tuple[float | None, int | None],
    ) -> Search: ...

@final
class Search:
    @property
    def variables(self) -> list[str]: ...
    @property
    def warnings(self) -> str: ...
    def advance(self) -> tuple[tuple[Value, ...], tuple[Constraint, ...], str] | None:
        """The next answer: its values, its constraints and its text."""

    def cancel(self) -> None: ...
