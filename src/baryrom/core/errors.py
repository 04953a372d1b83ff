"""Errors that name a user's file, and the function through which this package warns."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field


class FileError(ValueError):
    """A file that is malformed, or that asks for what is not supported."""

    def __init__(self, file: object, problem: str, line: int | None = None) -> None:
        super().__init__(file, problem, line)
        self.place = str(file) if line is None else f"{file}, line {line}"
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.place}: {self.problem}"


@contextmanager
def blaming_file(file: object, line: int | None = None) -> Iterator[None]:
    """Turn a ValueError raised in the block into a FileError about `file`, unless it is one."""
    try:
        yield
    except FileError:
        raise
    except ValueError as error:
        raise FileError(file, str(error), line) from None


@dataclass(frozen=True)
class Refusal:
    """An error that is stored, to be raised only when the result that it prevents is asked for.

    `place`, the file and line at fault, is ignored when two refusals are compared.
    """

    problem: str
    place: str = field(default="", compare=False)

    def error(self) -> ValueError:
        return FileError(self.place, self.problem) if self.place else ValueError(self.problem)


def warn(message: object) -> None:
    """Issue a warning, attributed to the line outside this package that called into it."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_INSIDE):
        frame, level = frame.f_back, level + 1
    warnings.warn(str(message), stacklevel=level)


# Ours, and what stands between two of our frames: a cached property, or a context manager.
_INSIDE = ("baryrom.", "functools", "contextlib")
