"""Pickles that load where pandas is missing.

What may be one of pandas' objects is pickled apart, beside a plain stand-in. Saved pickles name `restore`, so it must
keep its name and its arguments.
"""

import pickle
from collections.abc import Callable
from typing import Any

Fields = dict[str, Any]


def restore(kind: Callable[..., Any], plain: Fields, foreign: bytes, stand_ins: Fields) -> Any:
    try:
        return kind(**plain, **pickle.loads(foreign))
    except ImportError:
        return kind(**plain, **stand_ins)


def reduced(kind: Callable[..., Any], fields: Fields, **stand_ins: Any) -> tuple[Any, ...]:
    """For `__reduce__`: `kind(**fields)`, in which the `stand_ins` replace fields whose package is missing."""
    plain = {name: value for name, value in fields.items() if name not in stand_ins}
    return restore, (kind, plain, pickle.dumps({name: fields[name] for name in stand_ins}), stand_ins)


def plain_date(x: Any) -> Any:
    """A date with a zone as NumPy's, in UTC. Any other x stays as it is."""
    return x.to_datetime64() if hasattr(x, "to_datetime64") else x
