"""Named tuples of arrays, handed from part to part of a kernel as one pointer.

Numba passes a tuple member by member, and an array as seven numbers. With twenty arrays in a tuple,
most of the time of compiling goes into code that the optimiser then removes again.
"""

from __future__ import annotations

from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model


class _Reference(types.Type):  # type: ignore[misc]
    """The numba type of a pointer to a tuple whose members have names."""

    def __init__(self, title: str, fields: tuple[str, ...], members: Any) -> None:
        self.title, self.fields, self.members = title, fields, members
        super().__init__(name=f"{title}{fields}{members}")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self.title, ()


class _Members(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.members[reference.fields.index(name)] if name in reference.fields else None


def _member(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    place = reference.fields.index(name)
    layout = context.get_value_type(reference.members)
    whole = builder.bitcast(pointer, layout.as_pointer())
    indices = [cgutils.int32_t(0), cgutils.int32_t(place)]
    address = builder.gep(whole, indices, inbounds=True, source_etype=layout)
    value = builder.load(address, typ=context.get_value_type(reference.members[place]))
    return impl_ret_borrowed(context, builder, reference.members[place], value)


def _point_to(_context: Any, kind: Any, packed: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(cgutils.alloca_once_value(builder, values[1]), cgutils.voidptr_t)

    named = kind.instance_class
    if len(named._fields) != len(packed):
        return None
    return _Reference(named.__name__, named._fields, packed)(kind, packed), generate


register_model(_Reference)(models.OpaqueModel)
infer_getattr(_Members)
lower_getattr_generic(_Reference)(_member)

point_to = intrinsic(_point_to)
"""The quick form of `unpack`."""
