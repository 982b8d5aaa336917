"""Writes l1spline/_keywords.py from the option table of the installed package."""

from pathlib import Path

from l1spline._table import KEYWORDS

HEAD = '''"""The types of a fit's keywords. python/write_keywords.py writes this file from the option table."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypedDict

NanPolicy = Literal["raise", "omit", "propagate"]
Pins = Mapping[Any, float] | Iterable[tuple[Any, float]]
Stretch = tuple[Any, Any]


class Options(TypedDict, total=False):
    """`help(l1spline.fit)` describes each."""

    extrapolate: str | bool
    threads: int | None
'''
TYPE_OF_KIND = {
    "Flag": "bool",
    "Number": "float | None",
    "Count": "int | None",
    "Length": "Any",
    "Word": "str | None",
    "Words": "str | Sequence[str] | None",
    "FlagOrWord": "bool | str | None",
    "Knots": "Any",
    "Points": "Pins | None",
    "Interval": "Stretch | None",
    "Intervals": "Iterable[Stretch] | None",
}
TYPE_OF_NAME = {"errors": "Any", "nan_policy": "NanPolicy", "window": "str | int | None"}


def text() -> str:
    lines = (f"    {name}: {TYPE_OF_NAME.get(name) or TYPE_OF_KIND[kind]}\n" for name, kind, *_ in KEYWORDS)
    return HEAD + "".join(lines)


if __name__ == "__main__":
    Path(__file__).with_name("l1spline").joinpath("_keywords.py").write_text(text())
