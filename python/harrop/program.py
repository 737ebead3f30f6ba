"""Programs, and the queries on them."""

from __future__ import annotations

import os
import threading
import warnings
from collections.abc import Iterable, Iterator, Mapping, Set
from pathlib import Path
from typing import Any, Literal

from . import _engine
from .answer import Answer
from .errors import HarropWarning

Dialect = Literal["harrop", "prolog"]

# The name of a method of the engine, and its arguments.
_Step = tuple[str, tuple[Any, ...]]


class Program:
    """Clauses and facts. Any number of threads can query one at once, and no query changes it.

    It pickles as what it was loaded from, so it can be sent to other processes.
    """

    _loaded: _engine.Engine
    _steps: tuple[_Step, ...]

    def __init__(self, text: str = "", *, dialect: Dialect = "harrop", name: str = "program") -> None:
        """Loads a program from its text. Messages call it `name`. Queries are written in the same dialect."""
        self.__setstate__(())
        if text or dialect != "harrop":
            self._add(_text_step(text, dialect, name))

    @classmethod
    def from_file(cls, *paths: str | os.PathLike[str]) -> Program:
        """Loads files: as Prolog those whose names end in `.pl`, and the others as Harrop."""
        program = cls()
        for path in map(Path, paths):
            text = _engine.decode(path.read_bytes())
            program._add(_text_step(text, "prolog" if path.suffix.lower() == ".pl" else "harrop", str(path.absolute())))
        return program

    def add_text(self, text: str, *, dialect: Dialect = "harrop", name: str = "program") -> None:
        """Loads more clauses. If that raises, the program stays as it was, as with every way of adding to it."""
        self._add(_text_step(text, dialect, name))

    def add_facts(self, name: str, rows: Iterable[Iterable[object]], *, arity: int | None = None) -> None:
        """Adds the fact `name(value, ...)` for each row. `arity` is needed only if there may be no rows.

        A `str` is an atom. A `float` is the shortest decimal that reads back as it, or in a Prolog program a float.
        """
        table = [_row(row, number) for number, row in enumerate(rows, 1)]
        if arity is None:
            if not table:
                raise ValueError(f"there are no rows, so give the arity of {name}")
            arity = len(table[0])
        for number, row in enumerate(table, 1):
            if len(row) != arity:
                raise ValueError(f"row {number} has {len(row)} values, not {arity}")
        self._add(("with_facts", (name, arity, table)))

    def add_csv(
        self,
        name: str,
        path: str | os.PathLike[str],
        *,
        delimiter: str | None = None,
        decimal: Literal["point", "comma"] | None = None,
        encoding: str | None = None,
        header: int | Literal["none"] | None = None,
        text: Iterable[str | int] = (),
    ) -> None:
        """Adds a fact for each row of a CSV file. The options are those of the command line's `--facts`."""
        given = {"delimiter": delimiter, "decimal": decimal, "encoding": encoding, "header": header}
        settings = [(key, str(value)) for key, value in given.items() if value is not None]
        settings += [("text", str(column)) for column in ([text] if isinstance(text, str) else text)]
        self._add(("with_csv", (name, str(path), Path(path).read_bytes(), settings)))

    def query(
        self,
        goal: str,
        /,
        *,
        search: Literal["dfs", "fair"] | None = None,
        timeout: float | None = None,
        max_memory: int | None = None,
        **parameters: object,
    ) -> Answers:
        """The answers of a goal, each found when it is asked for.

        Every other keyword gives a variable of the goal a value, which is never read as text: `query("p(X, Y)", X=3)`.
        The `timeout` is in seconds from now. `max_memory` is in bytes, and caps the whole process.
        """
        if search not in (None, "dfs", "fair"):
            raise ValueError(f"the search is 'dfs' or 'fair', not {search!r}")
        fair = None if search is None else search == "fair"
        running = self._loaded.search(goal, (list(parameters), parameters.values()), fair, (timeout, max_memory))
        if running.warnings:
            warnings.warn(running.warnings, HarropWarning, stacklevel=2)
        return Answers(running)

    def _add(self, step: _Step) -> None:
        with self._lock:
            engine, doubts = getattr(self._loaded, step[0])(*step[1])
            if doubts:
                warnings.warn(doubts, HarropWarning, stacklevel=3)
            self._loaded, self._steps = engine, (*self._steps, step)

    def __reduce__(self) -> tuple[object, ...]:
        return object.__new__, (type(self),), self._steps

    def __setstate__(self, steps: tuple[_Step, ...]) -> None:
        self._lock = threading.RLock()
        self._loaded = _engine.Engine()
        self._steps = steps
        for method, arguments in steps:
            self._loaded, _ = getattr(self._loaded, method)(*arguments)


class Answers(Iterator[Answer]):
    """The answers of a query. Other threads run while it looks for one, and Ctrl-C stops it."""

    def __init__(self, search: _engine.Search) -> None:
        self._search = search
        self.variables = tuple(search.variables)

    def __next__(self) -> Answer:
        found = self._search.advance()
        if found is None:
            raise StopIteration
        values, constraints, text = found
        return Answer(dict(zip(self.variables, values, strict=True)), constraints, text)

    def cancel(self) -> None:
        """Stops the query, from any thread. The search for an answer, now or next, raises `Cancelled`."""
        self._search.cancel()


def _text_step(text: str, dialect: Dialect, name: str) -> _Step:
    if dialect not in ("harrop", "prolog"):
        raise ValueError(f"the dialect is 'harrop' or 'prolog', not {dialect!r}")
    return "with_text", (name, text, dialect == "prolog")


def _row(row: Iterable[object], number: int) -> tuple[object, ...]:
    if type(row) is tuple:
        return row
    if isinstance(row, Mapping):
        raise TypeError(f"row {number} is a mapping; give its values, in the order of the arguments")
    if isinstance(row, str | bytes | Set) or not isinstance(row, Iterable):
        raise TypeError(f"row {number} is no sequence of values; write a row of one value as (value,)")
    return tuple(row)
