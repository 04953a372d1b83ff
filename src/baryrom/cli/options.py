"""What the commands' options share."""

import os
import sys
import warnings
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import click


class Command(click.Command):
    """Warns of an option that is given twice, of which click would silently keep the last."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        for option, count in Counter(given).items():
            if count > 1 and not option.multiple:
                message = f"{option.opts[0]} is given {count} times, and only the last is used"
                warnings.warn(message, stacklevel=1)
        return super().parse_args(ctx, args)


def refuse_to_overwrite(output: Path | None, inputs: Iterable[str | None]) -> None:
    """`inputs` may hold names that are no files, and - for standard input."""
    if output is None or not output.is_file():
        return
    for name in filter(None, inputs):
        with suppress(OSError):
            status = os.fstat(sys.stdin.fileno()) if name == "-" else Path(name).expanduser().stat()
            if os.path.samestat(status, output.stat()):
                raise ValueError(f"--output {output} would overwrite an input")
