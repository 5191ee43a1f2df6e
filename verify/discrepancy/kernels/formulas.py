"""The functions of `margins` and `lines`, compiled as parts of kernels."""

from ....common.compiled import inlined
from .. import lines, margins

corner_margin = inlined(margins.corner_margin)
bound_margin = inlined(margins.bound_margin)
least_wanted_volume = inlined(margins.least_wanted_volume)
is_surely_empty = inlined(margins.is_surely_empty)

slope_of = inlined(lines.slope_of)
tangent_offset = inlined(lines.tangent_offset)
chord_offset = inlined(lines.chord_offset)
