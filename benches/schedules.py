#!/usr/bin/env python3
"""Compares the engine's choice of schedule with the best fixed one, in bench, residue and prove."""

from __future__ import annotations

import argparse
import os
import pty
import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from math import inf
from pathlib import Path
from statistics import mean, median

from compare import time_bench, time_residue

PLAIN_SCHEDULES = ["solo", "team"]
ALL_SCHEDULES = [*PLAIN_SCHEDULES, "pipeline", "uncached-pipeline"]
GOAL = 0.9
# A run counts as quiet if the fixed schedule's runs before and after it agree this closely.
QUIET = 1.05
# For each quiet run that is wanted.
MOST_TRIES = 5

# Given the command's options, the time of each kind of step that it runs.
Timer = Callable[..., tuple[float, ...]]


def time_prove(program: Path, n: int, seconds: float, *options: object) -> tuple[float]:
    """Reads the pace off the progress bar, which `prove` draws only on a terminal."""
    ours, theirs = pty.openpty()
    sightings: dict[int, float] = {}
    with tempfile.TemporaryDirectory() as folder:
        command = [str(word) for word in (program.resolve(), "prove", n, *options)]
        environment = {**os.environ, "TERM": "xterm"}
        with subprocess.Popen(command, cwd=folder, stderr=theirs, env=environment) as child:
            os.close(theirs)
            try:
                while len(sightings) < 2 or time.monotonic() < min(sightings.values()) + seconds:
                    for step in re.findall(rb"step (\d+) of", os.read(ours, 1 << 16))[-1:]:
                        sightings.setdefault(int(step), time.monotonic())
            except OSError:
                raise SystemExit(f"prove {n} ended within {seconds} s") from None
            finally:
                child.kill()
                os.close(ours)
    first, last = min(sightings), max(sightings)
    return ((sightings[last] - sightings[first]) / (last - first),)


@dataclass
class Runs:
    """Times of one kind of step. Each of the engine's choice lies between two of the fixed one."""

    fixed: list[float] = field(default_factory=list)
    chosen: list[float] = field(default_factory=list)

    def speeds(self, spread: float = inf) -> list[float]:
        """Of the chosen runs whose two neighbours differ by less than the factor `spread`."""
        return [
            mean(around) / chosen
            for around, chosen in zip(pairwise(self.fixed), self.chosen, strict=True)
            if max(around) < spread * min(around)
        ]

    def control(self) -> Runs:
        """Every second run of the fixed schedule, in place of the choice."""
        return Runs(self.fixed[::2], self.fixed[1:-1:2])


def reaching_goal(speeds: list[float]) -> str:
    return f"{sum(speed >= GOAL for speed in speeds)} of {len(speeds)}"


def print_rows(n: int, kinds: list[str], timer: Timer, schedules: list[str], wanted: int) -> None:
    """Finds the best schedule for each kind of step, then lets it take turns with the choice."""
    trials = [(name, timer("--schedule", name)) for _ in range(3) for name in schedules]
    winners = [min((times[k], name) for name, times in trials)[1] for k in range(len(kinds))]
    rows = [Runs() for _ in kinds]
    while True:
        fixed = {name: timer("--schedule", name) for name in set(winners)}
        for k, runs in enumerate(rows):
            runs.fixed.append(fixed[winners[k]][k])
        enough = all(len(runs.speeds(QUIET)) >= wanted for runs in rows)
        if enough or len(rows[0].chosen) == MOST_TRIES * wanted:
            break
        for runs, chosen in zip(rows, timer(), strict=True):
            runs.chosen.append(chosen)
    for kind, winner, runs in zip(kinds, winners, rows, strict=True):
        counted = (runs.speeds(QUIET)[:wanted], runs.speeds(), runs.control().speeds())
        cells = [
            f"F{n}",
            kind,
            winner,
            f"{median(runs.speeds()):.2f}",
            *map(reaching_goal, counted),
        ]
        print("| " + " | ".join(cells) + " |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("indexes", nargs="*", type=int, default=[18, 20, 22, 24, 26])
    parser.add_argument("--fermatcert", type=Path, default=Path("target/release/fermatcert"))
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--runs", type=int, default=10, help="quiet runs to wait for")
    parser.add_argument("--seconds", type=float, default=1, help="how long to watch `prove`")
    args = parser.parse_args()

    def residue(n: int, *options: object) -> tuple[float]:
        return (time_residue(args.fermatcert, n, 0.25, "--threads", args.threads, *options),)

    print("| n | Step | Best fixed | Median speed | Quiet runs | All runs | Fixed against itself |")
    print("|---|---|---|--:|--:|--:|--:|")
    for n in args.indexes:
        bench = partial(time_bench, args.fermatcert, n, args.threads)
        prove = partial(time_prove, args.fermatcert, n, args.seconds, "--threads", args.threads)
        print_rows(n, ["`bench`, plain", "`bench`, certified"], bench, ALL_SCHEDULES, args.runs)
        print_rows(n, ["`residue`"], partial(residue, n), PLAIN_SCHEDULES, args.runs)
        print_rows(n, ["`prove`"], prove, ALL_SCHEDULES, args.runs)


if __name__ == "__main__":
    main()
