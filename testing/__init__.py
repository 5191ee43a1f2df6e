"""Hypothesis strategies and settings, for testing conjectures. They need the extra ``testing``.

Each name is loaded on first use. That also loads the verifier's kernels, which a new install has to
compile, so that no example waits for them. Hypothesis's own settings are left as they are.

Examples
--------
>>> from hypothesis import given
>>> from nnld import is_nnld
>>> from nnld.testing import arrays
>>> @given(arrays(d=3))
... def test_permutation_nets_are_nnld(array):
...     assert is_nnld(array)
>>> test_permutation_nets_are_nnld()
"""

import lazy_loader as _lazy_loader

# __init__.pyi lists the names, for this loader and for editors alike.
_load, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    try:
        return _load(name)
    except ModuleNotFoundError as error:
        if error.name != "hypothesis":
            raise
        message = "nnld.testing needs Hypothesis: install nnld with the extra 'testing'"
        raise ModuleNotFoundError(message, name=error.name) from None
