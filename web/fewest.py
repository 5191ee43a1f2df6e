"""The answers to the first page's question: how few points give a digital net some rho?"""

from __future__ import annotations

from collections import defaultdict

from ..catalogs import Catalog, NetRecord, fewest_points, is_fewest
from .addresses import page_of

Answers = dict[str, dict[int, list[dict[str, object]]]]


def answers_of(catalog: Catalog) -> Answers:
    """Return by family and by d the answers for rho = 1, 2, ..., as far as any net reaches."""
    nets = [record for record in catalog.records("nets") if isinstance(record, NetRecord)]
    answers: Answers = defaultdict(lambda: defaultdict(list))
    for family in sorted({net.family for net in nets}):
        for rho in range(1, max(net.rho for net in nets) + 1):
            for net in fewest_points(n for n in nets if n.family == family and n.rho >= rho):
                is_proved = is_fewest(catalog, net.d, net.m, rho, family)
                answer = {"m": net.m, "rho": net.rho, "link": page_of(net.key)}
                answers[family][net.d].append(answer | {"is_proved": is_proved})
    return answers
