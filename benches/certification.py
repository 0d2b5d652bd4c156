#!/usr/bin/env python3
"""Measures what a certificate costs over the plain chain, and what its check costs. Linux only.

`prove` and `residue` share one core, so that a change in the machine's load touches both alike.
"""

import argparse
import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

Line = dict[str, Any]


def start(program: Path, home: str, *arguments: object) -> subprocess.Popen[bytes]:
    command = [str(word) for word in (program, *arguments, "--threads", 1, "--json")]
    environment = {**os.environ, "XDG_CONFIG_HOME": home}
    return subprocess.Popen(command, stdout=subprocess.PIPE, env=environment)


def finish(child: subprocess.Popen[bytes]) -> tuple[Line, float]:
    """The child's output, and its CPU seconds."""
    assert child.stdout is not None
    output = child.stdout.read()
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        raise SystemExit(f"{child.args!r} failed")
    return json.loads(output), usage.ru_utime + usage.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("n", type=int)
    parser.add_argument("--test", choices=["llt", "pepin"], default="llt")
    parser.add_argument("--fermatcert", type=Path, default=Path("target/release/fermatcert"))
    args = parser.parse_args()

    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    steps = 2**args.n - (2 if args.test == "llt" else 1)
    with tempfile.TemporaryDirectory() as home:
        chain = (args.n, "--test", args.test)
        proving = start(args.fermatcert, home, "prove", *chain, "--out", home)
        plain_seconds = finish(
            start(args.fermatcert, home, "residue", *chain, "--iterations", steps)
        )[1]
        proved, prove_seconds = finish(proving)
        checked, check_seconds = finish(start(args.fermatcert, home, "verify", proved["file"]))

    print(f"plain chain: {plain_seconds:.1f} s")
    print(f"prove: {prove_seconds:.1f} s, {prove_seconds / plain_seconds:.3f} plain chains")
    share = checked["multiplications"] / steps
    print(f"check: {check_seconds:.1f} s, {share:.2%} of a replay's multiplications")


if __name__ == "__main__":
    main()
