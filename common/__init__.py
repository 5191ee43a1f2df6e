"""What every layer needs: errors, checks of arguments, limits, time and cores, safe writes.

Only the errors are meant for users. `nnld.common.compiled` holds the helpers for numba, and is not
loaded with this package.
"""

from .aliases import Floats, Interval, Ints, PathLike, Progress
from .arguments import (
    Sizes,
    callback,
    choice,
    flag,
    instance,
    integer,
    items,
    parse_duration,
    parse_sizes,
    path_of,
    seconds,
    worker_count,
)
from .clock import clock, clock_stopped, deadline_after, time_left, watch_clock
from .disk import read_bytes, write_atomically
from .errors import (
    CheckError,
    InputError,
    InvariantError,
    LimitError,
    NnldError,
    UndecidedError,
    brief,
    located,
    printable,
    warn_idle,
)
from .estimates import LONG_SECONDS, LongJobNotice, roughly
from .fields import MAX_TABLE_ORDER, field_tables, import_galois
from .interruptible import (
    call_in_child,
    call_in_thread,
    ctrl_c_put_off,
    map_in_threads,
    stop_requests,
)
from .limits import (
    MAX_BASE,
    MAX_COORDINATES,
    MAX_DIGITS,
    MAX_DIMENSION,
    MAX_EXPONENT,
    MAX_FILE_BYTES,
    MAX_JSON_BYTES,
    MAX_JSON_DEPTH,
    MAX_NUMBER_LENGTH,
    MAX_POINTS,
    check_denominator,
    check_size,
)
from .loading import choose_plain_path, plain_work, prefer_kernels
from .numbers import SHORT_DENOMINATOR, ceil_div, counted, duration, exact_text, to_decimal

__all__ = [
    "CheckError",
    "InputError",
    "InvariantError",
    "LimitError",
    "NnldError",
    "UndecidedError",
]
