"""The families of equations once more, with each estimated value held against a proved ball.

A case is "confirmed" if the value lies within its tolerance of the ball, "unchecked" if no proof was found, and
"refused" if there is no estimate.
"""

from cases import Family

import heunmp
from families import connections, equations

SECONDS = 2
"""For an estimate. A proof may take five times as long."""


def both_ways(label, family):
    def draw(random, index):
        case = family.draw(random, index)

        def proved():
            with heunmp.options(proved=True):
                return case.compute()

        return case._replace(rerun_digits=None, independent=proved, independent_digits=None)

    return Family(draw, family.count, SECONDS, same_cases_as=label)


COVERED = equations.FAMILIES | {label: connections.FAMILIES[label] for label in ("abel", "round", "reductions")}
FAMILIES = {f"proved_{label}": both_ways(label, family) for label, family in COVERED.items()}
