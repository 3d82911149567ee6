"""C structures that Python and kernels share, and the pointer operations that kernels need."""

import ctypes
from typing import Annotated, Any, get_args

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, models, register_model

# In Python a pointer field holds an address. In a kernel it is indexed like an array, without bounds.
Ints = Annotated[Any, types.CPointer(types.int32)]
Floats = Annotated[Any, types.CPointer(types.float64)]
Flags = Annotated[Any, types.CPointer(types.uint8)]


class StructPointer(types.Type):
    """numba's type of a pointer to the `Struct` subclass of this name."""

    def __init__(self, struct: str) -> None:
        super().__init__(struct)


class Struct(ctypes.Structure):
    """Base of the shared structures."""

    @property
    def address(self) -> int:
        return ctypes.addressof(self)


_MEMBERS: dict[str, dict[str, tuple[int, Any]]] = {}


def shared(struct: Any) -> Any:
    """Class decorator: lay the annotated fields out one after the other, eight bytes each."""
    plain = {int: types.int64, float: types.float64}
    kinds = {field: plain.get(hint) or get_args(hint)[1] for field, hint in struct.__annotations__.items()}
    struct._fields_ = [(f, ctypes.c_double if kind == types.float64 else ctypes.c_int64) for f, kind in kinds.items()]
    _MEMBERS[struct.__name__] = {field: (getattr(struct, field).offset, kind) for field, kind in kinds.items()}
    return struct


register_model(StructPointer)(models.OpaqueModel)


@infer_getattr
class _Fields(AttributeTemplate):
    key = StructPointer

    def generic_resolve(self, struct: Any, field: str) -> Any:
        return _MEMBERS[struct.name].get(field, (0, None))[1]


def _field(context: Any, builder: Any, struct: Any, pointer: Any, field: str) -> Any:
    offset, kind = _MEMBERS[struct.name][field]
    return builder.bitcast(builder.gep(pointer, [cgutils.intp_t(offset)]), context.get_value_type(kind).as_pointer())


@lower_getattr_generic(StructPointer)
def _get(context: Any, builder: Any, struct: Any, pointer: Any, field: str) -> Any:
    return builder.load(_field(context, builder, struct, pointer, field))


@lower_setattr_generic(StructPointer)
def _set(context: Any, builder: Any, signature: Any, arguments: Any, field: str) -> None:
    struct, given = signature.args
    value = context.cast(builder, arguments[1], given, _MEMBERS[struct.name][field][1])
    builder.store(value, _field(context, builder, struct, arguments[0], field))


@intrinsic
def at(typing: Any, pointer: Any, offset: Any) -> Any:
    """`pointer` moved on by `offset` items."""
    return pointer(pointer, types.int64), lambda context, builder, signature, args: builder.gep(args[0], [args[1]])


@intrinsic
def start_of(typing: Any, array: Any) -> Any:
    """A pointer to the first item of a contiguous array."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.make_array(array)(context, builder, args[0]).data

    return types.CPointer(array.dtype)(array), code


@intrinsic
def array_at(typing: Any, pointer: Any, shape: Any) -> Any:
    """The contiguous array of this shape at `pointer`, like `numba.carray` but without reference counting."""
    sizes = types.UniTuple(types.int64, len(shape))
    kind = types.Array(pointer.dtype, len(shape), "C")

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lengths, item = cgutils.unpack_tuple(builder, args[1]), cgutils.intp_t(pointer.dtype.bitwidth // 8)
        strides = [item]
        for length in lengths[:0:-1]:
            strides.insert(0, builder.mul(strides[0], length))
        array = context.make_array(kind)(context, builder)
        context.populate_array(array, data=args[0], shape=lengths, strides=strides, itemsize=item, meminfo=None)
        return array._getvalue()

    return kind(pointer, sizes), code


@intrinsic
def copy(typing: Any, target: Any, source: Any, count: Any) -> Any:
    """Copy `count` items between pointers; the ranges may overlap."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        cgutils.raw_memmove(builder, *args, target.dtype.bitwidth // 8)
        return context.get_dummy_value()

    return types.void(target, target, types.int64), code


@intrinsic
def invoke(typing: Any, address: Any, arguments: Any) -> Any:
    """Call the C function at `address` with a tuple of 64-bit integers and pointers, for a 64-bit integer."""
    widened = types.Tuple([types.int64 if isinstance(a, types.Integer | types.Boolean) else a for a in arguments])

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        values = cgutils.unpack_tuple(builder, args[1])
        kind = ir.FunctionType(ir.IntType(64), [value.type for value in values])
        return builder.call(builder.inttoptr(args[0], kind.as_pointer()), values)

    return types.int64(types.int64, widened), code


def loader(kind: Any) -> Any:
    """An intrinsic that reads a value of numba type `kind` from an address."""

    @intrinsic
    def load(typing: Any, address: Any) -> Any:
        def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return builder.load(builder.inttoptr(args[0], context.get_value_type(kind).as_pointer()))

        return kind(types.int64), code

    return load


@intrinsic
def address_of(typing: Any, pointer: Any) -> Any:
    """A pointer as an integer."""
    return types.int64(pointer), lambda context, builder, signature, args: builder.ptrtoint(args[0], ir.IntType(64))
