#!/usr/bin/env python3
"""Measure an awk's start-up and memory beside its peers, and how its costs grow with the input.

Against a peer, a figure is the peer's cost over AWK's, so above 1 means that AWK does better.
Between sizes, it is the cost at full size over the cost at a tenth of it: about 10 is linear, 100 is
quadratic, and 1 is constant. Start-up time is taken off first.
"""

import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import inputs
import measure

START_UP_RUNS = 100
STREAMING = ["count", "filter", "select", "sum", "rewrite", "gsub"]
STRING_KEYS = 'BEGIN { for (i = 0; i < n; i++) a["key" i] = "value" i; print length(a) }'
# The awk reads its own peak, because the figure that wait() gives includes this script's memory.
REPORT_PEAK = """
END { RS = "\\n"; while ((getline peak < "/proc/self/status") > 0) if (peak ~ /^VmHWM/) print peak > "/dev/stderr" }
"""


@dataclass
class Linear:
    """A program that prints its size `n` and should take time in proportion to it."""

    name: str
    per_line: int  # n for each line of --lines
    program: str
    unit: bytes = b""  # the input is this, n times


LINEAR = [
    Linear("one long record", 100, "{ print length($0) }", b"x"),
    Linear("many fields", 1, "{ for (i = 1; i <= NF; i++) sum += $i; print sum }", b"1 "),
    Linear("append to a string", 10, 'BEGIN { for (i = 0; i < n; i++) s = s "x"; print length(s) }'),
    Linear(
        "substr through UTF-8", 5, '{ for (i = 1; i <= n; i++) k += substr($0, i, 1) == "é"; print k }', b"\xc3\xa9"
    ),
    Linear(
        "delete and refill",
        1,
        'BEGIN { for (r = 0; r < 3; r++) { for (k in a) delete a[k]; for (i = 0; i < n; i++) a["k" i] }\n'
        "print length(a) }",
    ),
    Linear(
        "array as a queue",
        5,
        "BEGIN { head = tail = 0; while (head < n) { q[tail++] = 1; q[tail++] = 1; sum += q[head]; delete q[head++] }\n"
        "print sum }",
    ),
]


def peak_megabytes(words: list[str], scratch: Path) -> float:
    """The peak resident memory of a command whose program is given by -f."""
    reporter = scratch / "peak.awk"
    reporter.write_text(REPORT_PEAK)
    place = words.index("-f") + 2
    done = measure.result([*words[:place], "-f", str(reporter), *words[place:]]) or sys.exit(f"failed: {words}")
    return int(done.stderr.split()[-2]) / 1024


def print_against_peers(title: str, own: str, costs: dict[str, float]) -> None:
    ratios = "".join(f"  vs {name} {cost / costs['']:.2f}" for name, cost in costs.items() if name)
    print(f"{title:26}{own:>12}{ratios}", flush=True)


def print_growth(title: str, commands: dict[str, list[str]], runs: int, start_up: float, note: str = "") -> None:
    best = measure.best_seconds(commands, runs)
    small, large = (max(best[size] - start_up, 1e-6) for size in ("small", "large"))
    print(f"{title:26}{large:10.3f} s  time x{large / small:.1f}{note}", flush=True)


def linear_command(awk: str, check: Linear, size: int, scratch: Path) -> list[str]:
    data = scratch / f"input-{size}"
    data.write_bytes(check.unit * size + b"\n")
    words = [awk, "-v", f"n={size}", check.program, str(data)]
    done = measure.result(words)
    if not done or done.stdout != b"%d\n" % size:
        sys.exit(f"{check.name}: wrong output, or no end within {measure.PATIENCE} s, for n = {size}")
    return words


def report(awks: dict[str, str], lines: int, runs: int, scratch: Path) -> None:
    awk = awks[""]
    start_up = measure.best_seconds({name: [path, "BEGIN{}"] for name, path in awks.items()}, START_UP_RUNS * runs)
    print_against_peers("start-up", f"{start_up[''] * 1000:.2f} ms", start_up)

    keys = scratch / "keys.awk"
    keys.write_text(STRING_KEYS)
    peaks = {
        name: peak_megabytes([path, "-v", f"n={2 * lines}", "-f", str(keys)], scratch) for name, path in awks.items()
    }
    print_against_peers(f"{2 * lines:,} string keys", f"{peaks['']:.0f} MB", peaks)

    sizes = {"small": lines // 10, "large": lines}
    for name in STREAMING:
        program = measure.PROGRAMS / "core" / f"{name}.awk"
        commands = {size: measure.command(awk, program, inputs.folder(count)) for size, count in sizes.items()}
        memory = peak_megabytes(commands["large"], scratch) / peak_megabytes(commands["small"], scratch)
        print_growth(f"streaming: {name}", commands, runs, start_up[""], f"  memory x{memory:.2f}")
    for check in LINEAR:
        commands = {size: linear_command(awk, check, count * check.per_line, scratch) for size, count in sizes.items()}
        print_growth(check.name, commands, runs, start_up[""])


def main() -> None:
    args = measure.option_parser(__doc__).parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        report({"": args.awk, **measure.peers(args.peers)}, args.lines, args.runs, Path(scratch))


if __name__ == "__main__":
    main()
