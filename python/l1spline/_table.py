"""The library's table of options, from which the keywords, their types and their help follow."""

import textwrap
from typing import NamedTuple

from . import _native


class Option(NamedTuple):
    name: str
    kind: str
    summary: str
    words: list[str]
    default: str | None
    suits_fit: bool

    def help(self) -> str:
        words = f" It takes {', '.join(map(repr, self.words))}." if self.words else ""
        default = f" The default is {self.default}." if self.default else ""
        line = f"{self.name} : {self.summary}{words}{default}"
        return textwrap.fill(line, 116, subsequent_indent="    ")


TABLE = {row[0]: Option(*row) for row in _native.option_table()}
# `denoise` and `smooth` are functions, and `band` and `prediction` are arguments of the first.
NO_KEYWORDS = ("denoise", "smooth", "band", "prediction")
KEYWORDS = [row for row in TABLE.values() if row.suits_fit and row.name not in NO_KEYWORDS]
