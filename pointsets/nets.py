"""Digital nets, from any generator matrices."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any, Literal, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from ..common import (
    MAX_BASE,
    MAX_DIGITS,
    MAX_DIMENSION,
    MAX_TABLE_ORDER,
    InputError,
    Ints,
    brief,
    ceil_div,
    check_denominator,
    check_size,
    choice,
    field_tables,
    import_galois,
    integer,
    warn_idle,
)
from .coerce import PointsLike, as_point_set
from .holders import Holder, base_of, depth_of, held_by, is_object, kind_of
from .pointset import MOST_SHOWN, Integers, PointSet, integer_dtype

Ring = Literal["integers", "field"]
"""The arithmetic of digits: the integers modulo b, or the finite field GF(b)."""

_Operation = Callable[[Any, Any], NDArray[Any]]

MatricesLike: TypeAlias = Holder | NDArray[Any] | Sequence[Any]
"""A net, a permutation array, an object that holds one, or digits of shape (d, rows, m)."""


@dataclass(frozen=True, eq=False, repr=False, init=False)
class DigitalNet:
    """The net whose point i has, on axis j, the digits ``matrices[j] @ digits(i)``.

    The least significant digit of i meets column 0, and row 0 gives the most significant digit
    of the coordinate. The object itself cannot be indexed: take `matrices` or `points()`.

    Parameters
    ----------
    matrices : (d, rows, m) array-like of digits
        They may be singular, and need not be square. A net, a permutation array or an object that
        holds one gives its digits; `as_net` takes its base too.
    base : int, default 2
        Any base, prime or composite.
    ring : {"integers", "field"}, default "integers"
        Whether digits are added and multiplied modulo the base, or in GF(base). GF(b) numbers its
        elements as galois does: a polynomial modulo the Conway polynomial, evaluated at the
        characteristic.

    Examples
    --------
    >>> DigitalNet([[[1, 0], [0, 1]], [[0, 1], [1, 0]]]).points()
    PointSet(n=4, d=2: (0, 0), (1/2, 1/4), (1/4, 1/2), (3/4, 3/4))
    """

    matrices: Ints
    base: int
    ring: Ring

    def __init__(self, matrices: MatricesLike, base: int = 2, *, ring: Ring = "integers") -> None:
        base = integer("base", base, least=2, most=MAX_BASE)
        ring = choice("ring", ring, Ring)
        if ring == "field" and len(prime_factors(base)) > 1:
            raise InputError(f"there is no field of {base} elements: base must be a prime power")
        if is_object(matrices):
            matrices = _matrices_of(matrices)
        object.__setattr__(self, "matrices", _digit_matrices(matrices, base))
        object.__setattr__(self, "base", base)
        # In a prime base the two arithmetics are the same.
        object.__setattr__(self, "ring", "integers" if prime_factors(base) == [base] else ring)

    @property
    def d(self) -> int:
        """The dimension: the number of generator matrices."""
        return int(self.matrices.shape[0])

    @property
    def rows(self) -> int:
        """The number of rows of each matrix, which is the number of digits of a coordinate."""
        return int(self.matrices.shape[1])

    @property
    def m(self) -> int:
        """The number of columns of each matrix: the net has ``base**m`` points."""
        return int(self.matrices.shape[2])

    @property
    def n(self) -> int:
        """The number of points of the net, ``base**m``."""
        return int(self.base**self.m)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, DigitalNet):
            return NotImplemented
        same_digits = (self.base, self.ring) == (other.base, other.ring)
        return same_digits and np.array_equal(self.matrices, other.matrices)

    def __hash__(self) -> int:
        return hash((self.base, self.ring, self.matrices.shape, self.matrices.tobytes()))

    def __repr__(self) -> str:
        ring = f"GF({self.base})" if self.ring == "field" else f"Z_{self.base}"
        return f"DigitalNet(d={self.d}, m={self.m}, rows={self.rows}, over {ring})"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """Show a call that can be pasted back, as a counterexample of Hypothesis and in IPython."""
        if self.matrices.size > MOST_SHOWN:
            printer.text(repr(self))
        else:
            ring = ", ring='field'" if self.ring == "field" else ""
            printer.text(f"DigitalNet({self.matrices.tolist()}, base={self.base}{ring})")

    def restrict(self, *, m: int | None = None, d: int | None = None) -> DigitalNet:
        """Return the net of the first points and the first coordinates.

        Parameters
        ----------
        m : int, optional
            Keep ``base**m`` points; by default all.
        d : int, optional
            Keep this many coordinates; by default all.

        Returns
        -------
        DigitalNet
            The first `m` columns of the first `d` matrices, with all their rows.
        """
        m = self.m if m is None else integer("m", m, most=self.m)
        d = self.d if d is None else integer("d", d, most=self.d)
        return DigitalNet(self.matrices[:d, :, :m], self.base, ring=self.ring)

    def points(self) -> PointSet:
        """Return the ``base**m`` points of the net, in the order of their index."""
        return self.head(self.n)

    def head(self, n: int) -> PointSet:
        """Return the first points, and make no others.

        Parameters
        ----------
        n : int
            How many, from 1 to all.
        """
        n = integer("n", n, most=self.n)
        check_size(n, self.d)
        check_denominator(n * self.d, self.base**self.rows)
        axis = self._binary_axis if self.base == 2 else self._general_axis
        used = self.matrices[:, :, : digits_for(n, self.base)]
        return PointSet(np.stack([axis(c, n) for c in used], axis=1), self.base**self.rows)

    def _binary_axis(self, matrix: Ints, n: int) -> Integers:
        values = np.zeros(1, integer_dtype(2**self.rows))
        # Column c doubles the list: the indices with bit c set are those below, XOR that column.
        for column in matrix.T.tolist():
            values = np.concatenate([values, values ^ int("".join(map(str, column)), 2)])
        return values[:n]

    def _general_axis(self, matrix: Ints, n: int) -> Integers:
        values = np.zeros(n, integer_dtype(self.base**self.rows))
        for row in matrix:
            values = values * self.base + self._row_digits(row, n).astype(values.dtype)
        return values

    def _row_digits(self, row: Ints, n: int) -> Ints:
        """Return ``row @ digits(i)`` for every index i below n."""
        times, plus = _arithmetic(self.base, self.ring)
        digits = np.zeros(1, np.int64)
        for entry in row:
            multiples = times(np.arange(min(self.base, ceil_div(n, len(digits)))), entry)
            digits = plus(multiples[:, None], digits).ravel()
        return np.asarray(digits[:n], dtype=np.int64) % self.base


def _arithmetic(base: int, ring: Ring) -> tuple[_Operation, _Operation]:
    """Return the product and the sum of arrays of digits. Integers are left to be reduced."""
    if ring == "integers":
        return np.multiply, np.add
    if base <= MAX_TABLE_ORDER:  # which spares the loading of galois
        _, products, _, sums = field_tables(base)
        return lambda a, b: products[a, b], lambda a, b: sums[a, b]
    field = import_galois().GF(base)
    return lambda a, b: field(a) * field(b), lambda a, b: field(a) + field(b)


def digits_for(n: int, base: int) -> int:
    """Return the least m, from 1 on, with ``base**m >= n``."""
    return next(m for m in count(1) if base**m >= n)


def as_net(
    matrices: MatricesLike, base: int | None = None, *, ring: Ring | None = None
) -> DigitalNet:
    """Return a net from digit matrices, or from any object that has them.

    Parameters
    ----------
    matrices : (d, rows, m) array-like of digits, or any object that has matrices
        A net, a permutation array, or a record, a search's result or a `Source` that holds one.
    base : int, optional
        By default that of `matrices`, or else 2. A permutation array serves any base. A net or a
        galois array has its own, and refuses another; but for 2 it only logs a warning.
    ring : {"integers", "field"}, optional
        The arithmetic of the digits; see `DigitalNet`. By default "integers". A net over a field
        or a galois array keeps its own.

    Returns
    -------
    DigitalNet
        The argument itself, if it is such a net.

    Raises
    ------
    InputError
        If these are no matrices of digits, or they are in another base.

    See Also
    --------
    as_point_set, as_array : The points, or the permutation array, of the same objects.

    Examples
    --------
    >>> as_net([[[1, 0], [2, 1]]], 3)
    DigitalNet(d=1, m=2, rows=2, over Z_3)
    """
    ring = None if ring is None else choice("ring", ring, Ring)
    held = held_by(matrices)
    sample = matrices[0] if isinstance(matrices, list | tuple) and matrices else matrices
    field: Any = type(sample)
    if isinstance(held, DigitalNet):
        net = held
    elif hasattr(field, "irreducible_poly"):
        conway = import_galois().GF(field.order).irreducible_poly
        if field.irreducible_poly != conway and field.degree > 1:
            raise InputError(f"GF({field.order}) must be built on its Conway polynomial")
        net = DigitalNet(matrices, int(field.order), ring="field")
    else:
        return DigitalNet(matrices, base_of(matrices, base), ring=ring or "integers")
    # Programs pass on 2 and "integers" as their own defaults, so those two are not refused.
    if base_of(net, base) not in (net.base, 2):
        raise InputError(f"the matrices are in base {net.base}, not {base}")
    if base == 2 and net.base != 2:
        warn_idle("base=2", f"the matrices are in base {net.base}")
    if ring == "integers" and net.ring == "field":
        warn_idle("the ring 'integers'", f"the matrices are over GF({net.base})")
    if ring == "field" and net.ring != "field":
        return DigitalNet(net.matrices, net.base, ring="field")
    return net


def as_net_or_points(
    value: MatricesLike | PointsLike, base: int | None = None, *, ring: Ring | None = None
) -> tuple[DigitalNet | PointSet, int]:
    """Return the net of whatever has generator matrices, or else its points; and their base.

    Nested lists are matrices if they are three deep. `base` and `ring` are as for `as_net`.
    """
    if type(value) is DigitalNet and base is None and ring is None:  # the usual case, and quick
        return value, value.base
    if has_matrices(held_by(value)):
        net = as_net(cast(MatricesLike, value), base, ring=ring)
        return net, net.base
    return as_point_set(value), base_of(value, base)


def has_matrices(value: Any) -> bool:
    """Return whether a value is a net, a permutation array, or digits that are three deep."""
    if is_object(value):
        return isinstance(value, DigitalNet) or hasattr(value, "net")  # a permutation array
    return depth_of(value) == 3


def _matrices_of(value: object) -> Ints:
    """Return the digits of a net or a permutation array, or of the one that an object holds."""
    held = held_by(value)
    if not has_matrices(held):
        cause = (
            "is a shifted net, and generator matrices alone would lose the shift"
            if hasattr(held, "shift") and hasattr(held, "columns")
            else "has no generator matrices"
        )
        raise InputError(f"{kind_of(value)} {cause}; give a net or a permutation array")
    net: DigitalNet = held if isinstance(held, DigitalNet) else held.net()
    return net.matrices


def prime_factors(number: int) -> list[int]:
    """Return the distinct primes that divide a small positive `number`, in increasing order."""
    primes = []
    p = 2
    while p * p <= number:
        if number % p == 0:
            primes.append(p)
            while number % p == 0:
                number //= p
        p += 1
    return [*primes, number] if number > 1 else primes


def _digit_matrices(matrices: Any, base: int) -> Ints:
    try:
        table = np.asarray(matrices)
    except ValueError:
        raise InputError("matrices must all have the same numbers of rows and columns") from None
    if table.ndim != 3 or table.size == 0:
        raise InputError(f"matrices must have shape (d, rows, m), none 0, not {table.shape}")
    integer("d", table.shape[0], most=MAX_DIMENSION)
    integer("the number of rows or columns", max(table.shape[1:]), most=MAX_DIGITS)
    try:
        with np.errstate(invalid="ignore"):
            digits = table.real.astype(np.int64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"matrices must hold digits from 0 to {base - 1}") from None
    is_wrong = (digits != table) | (digits < 0) | (digits >= base)
    if np.count_nonzero(is_wrong):
        j, r, c = np.unravel_index(is_wrong.argmax(), table.shape)
        raise InputError(
            f"matrix {j + 1}, row {r + 1}, column {c + 1}: "
            f"{brief(table[j, r].tolist()[c])} is not a digit in base {base}"
        )
    digits.flags.writeable = False
    return digits
