"""A line for what became of each file, as `tag` and `export` print it, and a count at the end."""

import sys
from collections import Counter

from .._errors import StemError
from .messages import complain, count, note, printable

_FAILED = "failed"


class Outcomes:
    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()

    @property
    def have_all_failed(self) -> bool:
        return set(self._counts) == {_FAILED}

    def say(self, outcome: str, bpm: str, file: str, *remarks: str | None) -> None:
        aside = f"  ({'; '.join(filter(None, remarks))})" if any(remarks) else ""
        print(printable(f"{outcome:<9} {bpm:>6}  {file}{aside}"), flush=True)
        self._counts[outcome] += 1

    def fail(self, error: StemError) -> None:
        complain(str(error))
        self._counts[_FAILED] += 1

    def finish(self) -> int:
        """Give the count, on a terminal, and return the exit status."""
        if (total := self._counts.total()) > 1 and sys.stderr.isatty():
            tally = ", ".join(f"{number:,} {outcome}" for outcome, number in self._counts.items())
            note(f"{count(total, 'file')}: {tally}")
        return 1 if self._counts[_FAILED] else 0
