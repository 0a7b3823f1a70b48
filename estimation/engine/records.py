"""Arrays of fixed shapes in one block of memory.

Compiled code is handed one pointer, and knows every shape and that no two arrays overlap. That
makes short loops several times as fast as they are over separate arrays.
"""

from typing import Any, ClassVar, Self, cast

import numpy as np

_LINE = 64  # Bytes in a cache line, and in the widest vector.


def cells(*shape: int) -> Any:
    """Declares an array of a `Record`."""
    return shape


class Record:
    """A subclass names its arrays. What its methods return is a numpy record that has them."""

    _dtype: ClassVar[np.dtype]

    def __init_subclass__(cls) -> None:
        shapes = {name: getattr(cls, name) for name in cls.__annotations__}
        sizes = [-(-8 * int(np.prod(shape)) // _LINE) * _LINE for shape in shapes.values()]
        *offsets, size = np.cumsum([0, *sizes]).tolist()
        layout: Any = {
            "names": list(shapes),
            "formats": [(np.float64, shape) for shape in shapes.values()],
            "offsets": offsets,
            "itemsize": size,
        }
        cls._dtype = np.dtype((np.record, np.dtype(layout, align=True)))

    @classmethod
    def empty(cls) -> Self:
        memory = np.zeros(cls._dtype.itemsize + _LINE, np.uint8)
        start = -memory.ctypes.data % _LINE
        return cast(Self, np.frombuffer(memory, cls._dtype, 1, start)[0])

    @classmethod
    def copy(cls, record: Any) -> Self:
        copied: Any = cls.empty()
        copied.base.view(np.uint8)[:] = record.base.view(np.uint8)
        return cast(Self, copied)
