"""What all kinds of record share, and what each of them has to supply."""

from .describing import Description, Entry, Heading, Problem, Rows, View, by_size
from .digests import digest_of
from .figures import (
    RHO_LEGEND,
    Bound,
    Chain,
    Figure,
    Reason,
    Value,
    bounds_of_least,
    fields_of_figures,
    links_of,
    rho_text,
    value_text,
)
from .keys import Key, Kind
from .kind import Prover, RecordKind, Sources, StoredFile, require_same
from .origins import NO_ORIGIN, Origin, origin
from .points import (
    MAX_STAR_POINTS,
    STAR_SECONDS,
    packed,
    star_of_nnld,
    star_within,
    unpacked,
)
from .records import (
    WEAKNESS,
    BaseRecord,
    Checked,
    Evidence,
    Exact,
    Natural,
    Optimality,
    Part,
    exact_or_none,
)
from .signs import SIGN_NAMES, SIGN_WORDS, Sign, SignLike, as_sign, violation
