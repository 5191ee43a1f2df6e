"""Hypothesis settings for conjectures whose examples take long, or are rare."""

from __future__ import annotations

from hypothesis import HealthCheck, settings

from ..common import flag, integer


def patient_settings(max_examples: int = 1000, *, seeded: bool = True) -> settings:
    """Return Hypothesis settings with many examples, and no limit on the time that one takes.

    By default Hypothesis tries 100 examples, and fails a test if one takes over 0.2 seconds, as a
    large set or a bracket may. Use the result as a decorator, or pass it to `hypothesis.find`.

    Parameters
    ----------
    max_examples : int
        How many examples to try.
    seeded : bool
        Whether every run tries the same examples, and stores none on disk.

    Returns
    -------
    hypothesis.settings
        They affect only the test that they are given to.

    Examples
    --------
    >>> from hypothesis import given
    >>> from nnld import t_value
    >>> from nnld.testing import arrays
    >>> @patient_settings(20)
    ... @given(arrays(m=12, d=3))
    ... def test_t_is_at_least_a_third_of_m(array):
    ...     assert t_value(array) >= 4
    >>> test_t_is_at_least_a_third_of_m()
    """
    patient = settings(
        max_examples=integer("max_examples", max_examples),
        deadline=None,
        suppress_health_check=[HealthCheck.too_slow],
        derandomize=False,
    )
    return settings(patient, derandomize=True, database=None) if flag("seeded", seeded) else patient
