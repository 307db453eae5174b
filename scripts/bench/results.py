"""What was measured, and which of it counts."""

import statistics
from collections import Counter
from dataclasses import dataclass, field

import ratios
from ratios import Ratio

# The share of the cores' time above which other work earns a warning.
BUSY_SHARE = 0.1


@dataclass
class Result:
    tool: str
    command: str
    times: list[float] = field(default_factory=list)
    cpu_times: list[float] = field(default_factory=list)
    compile_times: list[float] = field(default_factory=list)
    peak_bytes: int = 0
    answer: int | str | None = None
    failure: str = ""
    # The time limit, if the tool was stopped at it.
    cut_off: float | None = None
    # The first line on which its answer and fyke's differ.
    difference: str = ""
    # The other commands that were tried, each with why it was not taken.
    rejected: dict[str, str] = field(default_factory=dict)

    @property
    def seconds(self) -> float | None:
        return statistics.median(self.times) if self.times and not self.failure else None

    @property
    def cpu_seconds(self) -> float | None:
        return statistics.median(self.cpu_times) if self.cpu_times and not self.failure else None

    @property
    def scan_seconds(self) -> float | None:
        """The time without compiling, for a tool that reports it."""
        scans = [total - part for total, part in zip(self.times, self.compile_times)]
        return statistics.median(scans) if scans and not self.failure else None


@dataclass
class Row:
    name: str
    ours: Result
    peers: list[Result]
    floor: Result | None = None
    # By tool, the reason.
    left_out: dict[str, str] = field(default_factory=dict)
    # The input, then any files of patterns, each with its size.
    inputs: dict[str, str] = field(default_factory=dict)
    folder: str = ""
    # The share of the cores' time that went to other work meanwhile.
    busy_share: float = 0
    # Its place in the list of invocations, of which --update makes several.
    invocation: int = 0

    @property
    def results(self) -> list[Result]:
        return [self.ours, *self.peers]

    @property
    def camps(self) -> dict[int | str | None, list[str]]:
        """The tools that finished, by their answer."""
        camps: dict[int | str | None, list[str]] = {}
        for result in self.results:
            if not result.failure:
                camps.setdefault(result.answer, []).append(result.tool)
        return camps

    @property
    def agrees(self) -> bool | None:
        """Whether a peer gave fyke's answer and no other had more support. None if none finished."""
        if self.ours.failure:
            return False
        votes = Counter(it.answer for it in self.results if not it.failure)
        if votes.total() == 1:
            return None
        return votes[self.ours.answer] == max(votes.values()) > 1

    def counts(self, result: Result) -> bool:
        """Whether a time may be shown and compared."""
        if result.failure or len(self.camps) > 1 and not self.agrees:
            return False
        return bool(self.ours.failure) or result.answer == self.ours.answer

    def ratio(self, peer: Result) -> Ratio | None:
        is_comparable = self.agrees and self.counts(peer) and peer is not self.ours
        return ratios.of(peer.times, self.ours.times) if is_comparable else None

    def cpu_ratio(self, peer: Result) -> float | None:
        ours, theirs = self.ours.cpu_seconds, peer.cpu_seconds
        return theirs / ours if self.ratio(peer) and ours and theirs else None

    def lower_bound(self, peer: Result) -> float | None:
        """The least that the ratio can be, for a peer that was cut off."""
        seconds = self.ours.seconds if self.counts(self.ours) else None
        return peer.cut_off / seconds if peer.cut_off and seconds else None

    @property
    def rival(self) -> Result | None:
        """The fastest peer that gave fyke's answer."""
        return min(filter(self.ratio, self.peers), key=lambda it: it.seconds or 0, default=None)

    @property
    def speedup(self) -> Ratio | None:
        return self.ratio(self.rival) if self.rival else None

    @property
    def speedup_at_least(self) -> float | None:
        bounds = [bound for peer in self.peers if (bound := self.lower_bound(peer))]
        return min(bounds) if bounds and not self.speedup else None

    @property
    def verdict(self) -> str:
        if self.ours.failure:
            return "failed"
        if not (ratio := self.speedup):
            return "unchecked" if self.agrees is None else "disputed"
        if not ratio.interval:
            return "undecided"
        return "tie" if ratio.is_tie else "faster" if ratio.value > 1 else "slower"

    @property
    def was_busy(self) -> bool:
        return self.busy_share > BUSY_SHARE


def summary(rows: list[Row]) -> dict[str, float | None]:
    values = [ratio.value for row in rows if (ratio := row.speedup)]
    return {
        "median": statistics.median(values) if values else None,
        "worst": min(values, default=None),
        "geometric_mean": statistics.geometric_mean(values) if values else None,
    }
