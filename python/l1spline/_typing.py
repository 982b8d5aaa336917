"""Names for annotations that `typing.get_type_hints` must be able to resolve on every supported Python."""

import sys
from typing import TYPE_CHECKING, Any

if sys.version_info >= (3, 11):
    from typing import Unpack
elif TYPE_CHECKING:
    from typing_extensions import Unpack
else:

    class Unpack:
        def __class_getitem__(cls, _: object) -> object:
            return Any


__all__ = ["Unpack"]
