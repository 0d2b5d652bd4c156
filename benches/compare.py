#!/usr/bin/env python3
"""Times fermatcert beside GMP and Mlucas, or an earlier build, and prints ratios in Markdown.

The programs take turns, and each figure is the median over the rounds, so that a change in the
machine's load touches all of them alike. docs/performance.md says what the peers must be.
"""

import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from plot import draw

PLAIN, TEAM, AVX2, PORTABLE = "1 thread", "2 threads", "AVX2", "portable"
PAIR, PAIR_ON_TWO = "certified, 1 thread", "certified, 2 threads"
BUSY = "2 threads against 1, beside {} busy"
BUSY_PAIR = "The same for certified steps, beside {} busy"
GMP, GWNUM, MLUCAS = "GMP", "gwnum", "Mlucas"

# Microseconds a step (for PAIR, BUSY and BUSY_PAIR, a ratio), by contestant and then by n.
Timings = dict[str, dict[int, float]]


def steps_for(n: int, seconds: float, slowdown: float) -> int:
    """Enough steps to last about so long, after the n that bring a residue to full size."""
    return n + max(round(64 / slowdown), 4, round(seconds * 1e10 / 2**n / slowdown))


def output_of(*command: object, folder: str | None = None, with_notes: bool = False) -> str:
    words = [str(word) for word in command]
    done = subprocess.run(words, check=True, capture_output=True, text=True, cwd=folder)
    return done.stdout + done.stderr if with_notes else done.stdout


def time_residue(program: Path, n: int, slowdown: float, *options: object) -> float:
    steps = steps_for(n, 0.25, slowdown)
    line = output_of(program, "residue", n, "--iterations", steps, "--json", *options)
    return float(json.loads(line)["microseconds_per_iteration"])


def time_bench(program: Path, n: int, threads: int, *options: object) -> tuple[float, float]:
    """Microseconds for a plain step, and for a certified one."""
    line = json.loads(output_of(program, "bench", n, "--threads", threads, "--json", *options))
    return line["microseconds_per_iteration"], line["microseconds_per_certified_iteration"]


def certified_in_plain_steps(program: Path, n: int) -> float:
    """`bench` alternates the two kinds of step, which pairs them more closely than a round does."""
    plain, certified = time_bench(program, n, 1)
    return certified / plain


@contextmanager
def busy_programs(count: int) -> Iterator[None]:
    spinners = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(count)]
    try:
        yield
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.wait()


def two_threads_against_one(program: Path, n: int, rivals: int, certified: bool) -> float:
    """The speed of two threads, in multiples of one's, while other programs want the cores."""

    def time_step(threads: int) -> float:
        if certified:
            return time_bench(program, n, threads)[1]
        return time_residue(program, n, 0.25, "--threads", threads)

    with busy_programs(rivals):
        return time_step(1) / time_step(2)


def default_backend(program: Path) -> str:
    line = output_of(program, "residue", 14, "--iterations", 1, "--json")
    return str(json.loads(line)["backend"])


def time_peer(program: Path, n: int, slowdown: float) -> float:
    return float(output_of(program, n, steps_for(n, 0.25, slowdown)).split()[1])


def time_mlucas(program: Path, n: int, choices: list[list[str]]) -> float:
    """The best of the choices: each a length, in 1024 doubles, with one radix set or with all."""
    steps = 1000
    seconds: list[float] = []
    for length, *radix_set in choices:
        with tempfile.TemporaryDirectory() as folder:
            options = ("-f", n, "-fft", length, "-iters", steps, "-shift", 0)
            only = ["-radset", *radix_set] if radix_set else []
            log = output_of(program.resolve(), *options, *only, folder=folder, with_notes=True)
        clocks = re.findall(r"Clocks = (\d+):(\d+):([\d.]+)", log)
        seconds += [3600 * int(h) + 60 * int(m) + float(s) for h, m, s in clocks]
    if not seconds:
        raise SystemExit(f"Mlucas gave no timing for F{n}; try another --mlucas-fft")
    return min(seconds) * 1e6 / steps


def peak_memory(program: Path, n: int) -> float:
    """The peak resident size of `residue`, in transforms."""
    command = [str(program), "residue", str(n), "--iterations", "40", "--json"]
    child = subprocess.Popen(command, stdout=subprocess.PIPE)
    assert child.stdout is not None
    length = int(json.load(child.stdout)["fft_length"])
    return os.wait4(child.pid, 0)[2].ru_maxrss * 1024 / (8 * length)


def contestants(args: argparse.Namespace, n: int) -> dict[str, Callable[[], float]]:
    ours: Path = args.fermatcert
    found: dict[str, Callable[[], float]] = {
        GMP: lambda: time_peer(args.gmp, n, 30),
        PLAIN: lambda: time_residue(ours, n, 1, "--threads", 1),
        TEAM: lambda: time_residue(ours, n, 1, "--threads", 2),
        PORTABLE: lambda: time_residue(ours, n, 5, "--threads", 1, "--backend", "portable"),
    }
    if default_backend(ours) == "avx512":
        found[AVX2] = lambda: time_residue(ours, n, 2, "--threads", 1, "--backend", "avx2")
    if args.gwnum:
        found[GWNUM] = lambda: time_peer(args.gwnum, n, 1)
    for rivals in args.busy:
        found[BUSY.format(rivals)] = partial(two_threads_against_one, ours, n, rivals, False)
    if 18 <= n <= 22:
        for rivals in args.busy:
            found[BUSY_PAIR.format(rivals)] = partial(
                two_threads_against_one, ours, n, rivals, True
            )
        found[PAIR] = lambda: certified_in_plain_steps(ours, n)
        found[PAIR_ON_TWO] = lambda: time_bench(ours, n, 2)[1]
    choices = [choice.split(":")[1:] for choice in args.mlucas_fft if choice.startswith(f"{n}:")]
    if args.mlucas and choices:
        found[MLUCAS] = lambda: time_mlucas(args.mlucas, n, choices)
    return found


def measure(args: argparse.Namespace) -> Timings:
    timings: Timings = defaultdict(dict)
    for n in args.indexes:
        samples = defaultdict(list)
        for _ in range(args.rounds):
            for name, timer in contestants(args, n).items():
                samples[name].append(timer())
        for name, values in samples.items():
            timings[name][n] = statistics.median(values)
        print(f"F{n} done", file=sys.stderr)
    return timings


def ratio(timings: Timings, top: str, bottom: str) -> dict[int, float]:
    shared = timings[top].keys() & timings[bottom].keys()
    return {n: timings[top][n] / timings[bottom][n] for n in sorted(shared)}


def print_table(title: str, indexes: list[int], rows: dict[str, dict[int, float]]) -> None:
    def cell(value: float | None) -> str:
        if value is None:
            return ""
        return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}"

    print(f"\n| {title} | " + " | ".join(f"F{n}" for n in indexes) + " |")
    print("|---" + "|--:" * len(indexes) + "|")
    for name, row in rows.items():
        if row:
            print(f"| {name} | " + " | ".join(cell(row.get(n)) for n in indexes) + " |")


def speedups(args: argparse.Namespace, timer: Callable[[Path], tuple[float, ...]]) -> list[float]:
    """For each time that `timer` gives, the median over rounds that run the builds back to back."""
    samples: list[list[float]] = []
    for turn in range(args.rounds):
        programs = [args.baseline, args.fermatcert][:: -1 if turn % 2 else 1]
        times = {program: timer(program) for program in programs}
        pairs = zip(times[args.baseline], times[args.fermatcert], strict=True)
        samples.append([old / new for old, new in pairs])
    return [statistics.median(ratios) for ratios in zip(*samples, strict=True)]


def compare_with_baseline(args: argparse.Namespace) -> None:
    names = {1: (PLAIN, PAIR), 2: (TEAM, PAIR_ON_TWO)}
    options = ["--backend", args.backend] if args.backend else []

    def long_turn(n: int, threads: int, program: Path) -> tuple[float, float]:
        return time_bench(program, n, threads, *options)

    def short_turn(n: int, program: Path) -> tuple[float]:
        """A twentieth of the usual length, so that both builds meet the same load."""
        return (time_residue(program, n, 20, "--threads", 1, *options),)

    rows: Timings = defaultdict(dict)
    for n in args.indexes:
        if args.short_turns:
            [rows[PLAIN][n]] = speedups(args, partial(short_turn, n))
        else:
            for threads in args.threads:
                ratios = speedups(args, partial(long_turn, n, threads))
                for kind, speedup in zip(names[threads], ratios, strict=True):
                    rows[kind][n] = speedup
        print(f"F{n} done", file=sys.stderr)
    print_table("Speed, in multiples of the baseline's", args.indexes, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("indexes", nargs="*", type=int, default=[14, 16, 18, 20, 22, 24])
    parser.add_argument("--fermatcert", type=Path, default=Path("target/release/fermatcert"))
    yardstick = parser.add_mutually_exclusive_group(required=True)
    yardstick.add_argument("--gmp", type=Path)
    yardstick.add_argument("--baseline", type=Path, help="another build of fermatcert")
    parser.add_argument("--backend", help="with --baseline")
    parser.add_argument(
        "--threads", nargs="+", type=int, choices=[1, 2], default=[1, 2], help="with --baseline"
    )
    parser.add_argument(
        "--short-turns",
        action="store_true",
        help="with --baseline, on a noisy machine: time `residue` on one thread; give many --rounds",
    )
    parser.add_argument("--gwnum", type=Path, help="like --gmp, but on gwnum")
    parser.add_argument("--mlucas", type=Path)
    parser.add_argument("--mlucas-fft", nargs="*", default=[], metavar="N:LENGTH[:RADIX_SET]")
    parser.add_argument(
        "--busy", nargs="*", type=int, default=[], metavar="COUNT", help="numbers of rival programs"
    )
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--plot", type=Path, help="write an SVG plot to this file")
    args = parser.parse_args()

    if args.baseline:
        compare_with_baseline(args)
        return
    timings = measure(args)
    speeds = {name: ratio(timings, GMP, name) for name in (PLAIN, TEAM, AVX2, PORTABLE, MLUCAS)}
    print_table("Speed, in multiples of GMP's", args.indexes, speeds)
    others = {
        "µs a step, 1 thread": timings[PLAIN],
        "Speed against Mlucas, 1 thread": ratio(timings, MLUCAS, PLAIN),
        "Speed against gwnum, 1 thread": ratio(timings, GWNUM, PLAIN),
        "Speed of AVX2 against AVX-512": ratio(timings, PLAIN, AVX2),
        "Certified LLT step, 1 thread, in plain steps": timings[PAIR],
        "The same on 2 threads": ratio(timings, PAIR_ON_TWO, PLAIN),
        **{name: timings[name] for name in map(BUSY.format, args.busy)},
        **{name: timings[name] for name in map(BUSY_PAIR.format, args.busy)},
        "Peak memory, in transforms": {
            n: peak_memory(args.fermatcert, n) for n in args.indexes if n >= 24
        },
    }
    print_table("", args.indexes, others)
    if args.plot:
        args.plot.write_text(draw(speeds, "Speed of a step, in multiples of GMP's"))


if __name__ == "__main__":
    main()
