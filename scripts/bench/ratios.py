"""The ratio of two tools' times, with a confidence interval that assumes no distribution."""

import math
import statistics
from dataclasses import dataclass

CONFIDENCE = 0.9


@dataclass(frozen=True)
class Ratio:
    value: float
    # None if there were too few rounds.
    interval: tuple[float, float] | None

    @property
    def is_tie(self) -> bool:
        return self.interval is not None and self.interval[0] <= 1 <= self.interval[1]


def median_interval(values: list[float]) -> tuple[float, float] | None:
    """The sign test's interval: the values that remain when some are dropped from each end."""
    count, rank, outcomes = len(values), 0, 1
    while 2 * outcomes / 2**count <= 1 - CONFIDENCE:
        rank += 1
        outcomes += math.comb(count, rank)
    ordered = sorted(values)
    return (ordered[rank - 1], ordered[-rank]) if rank else None


def of(theirs: list[float], ours: list[float]) -> Ratio:
    """Pairs the times by round. A single time of theirs is set against each of ours."""
    value = statistics.median(theirs) / statistics.median(ours)
    rounds = zip(theirs * len(ours) if len(theirs) == 1 else theirs, ours)
    interval = median_interval([a / b for a, b in rounds])
    return Ratio(value, interval and (min(interval[0], value), max(interval[1], value)))
