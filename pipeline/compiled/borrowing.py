"""Arrays that a kernel only borrows, as a type of Numba's extension interface.

Numba counts the references to an array whenever it is passed on or taken out of a tuple, which makes the searches up
to three times as slow. A kernel allocates nothing, and its caller holds every array until it returns, so there is
nothing to count. A borrowed array is laid out as any other, but does not say that it owns memory.
"""

from typing import Any, TypeVar

from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

_Value = TypeVar("_Value")


class _BorrowedArray(types.Array):  # type: ignore[misc]
    @classmethod
    def of(cls, array: Any) -> "_BorrowedArray":
        return cls(array.dtype, array.ndim, array.layout, not array.mutable, f"borrowed {array.name}", array.aligned)

    def copy(self, *changes: Any, **named_changes: Any) -> "_BorrowedArray":
        """The type of a row or a slice, which is borrowed too."""
        return self.of(super().copy(*changes, **named_changes))


class _BorrowedModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, array: Any) -> None:
        sizes = types.UniTuple(types.intp, array.ndim)
        members = [("meminfo", types.voidptr), ("parent", types.pyobject), ("nitems", types.intp)]
        members += [("itemsize", types.intp), ("data", types.CPointer(array.dtype))]
        super().__init__(manager, array, [*members, ("shape", sizes), ("strides", sizes)])


register_model(_BorrowedArray)(_BorrowedModel)


def _as_borrowed(kind: Any) -> Any:
    if isinstance(kind, types.Array):
        return _BorrowedArray.of(kind)
    if isinstance(kind, types.BaseTuple):
        return types.BaseTuple.from_types(list(map(_as_borrowed, kind)), getattr(kind, "instance_class", None))
    return kind


def borrowed(value: _Value) -> _Value:
    """Within a kernel: the same value, with every array in it borrowed."""
    return value


@type_callable(borrowed)  # type: ignore[untyped-decorator]
def _type_of_borrowed(_: Any) -> Any:
    return lambda value: _as_borrowed(value)


@lower_builtin(borrowed, types.Any)  # type: ignore[untyped-decorator]
def _code_of_borrowed(_context: Any, _builder: Any, _signature: Any, arguments: Any) -> Any:
    return arguments[0]
