#!/usr/bin/env python3
"""Time an awk beside its peers on the programs in programs/, in one run.

gawk and mawk from PATH are the default peers. Each figure is a peer's best wall time over AWK's
best, so above 1 means that AWK is faster. AWK's output, sorted by line, must equal gawk's; a peer
that fails or disagrees shows "-". Each folder of programs is a group with a mean of its own:

    core   POSIX awk
    ext    calls into the .so files of the gawk in PATH
    extra  gawk's own features, joins, non-ASCII text, many files, an input parser
"""

import contextlib
import statistics
import sys
import tempfile
from pathlib import Path

import inputs
import measure


def sorted_output(words: list[str]) -> list[bytes] | None:
    done = measure.result(words)
    return sorted(done.stdout.splitlines()) if done else None


def compare(program: Path, awk: str, peers: dict[str, str], data: Path, runs: int) -> dict[str, float] | None:
    """Prints one row, and returns the ratio for each peer that agrees with gawk; None if AWK does not."""
    commands = {name: measure.command(path, program, data) for name, path in {"": awk, **peers}.items()}
    outputs = {name: sorted_output(words) for name, words in commands.items()}
    if outputs["gawk"] is None or outputs[""] != outputs["gawk"]:
        print(f"{program.stem:12} WRONG OUTPUT", flush=True)
        return None
    best = measure.best_seconds({name: commands[name] for name in commands if outputs[name] == outputs[""]}, runs)
    ratios = {name: best[name] / best[""] for name in peers if name in best}
    cells = "".join(f"{ratios[name]:9.2f}" if name in ratios else f"{'-':>9}" for name in peers)
    print(f"{program.stem:12}{best['']:9.3f}{cells}", flush=True)
    return ratios


def main() -> int:
    parser = measure.option_parser(__doc__)
    parser.add_argument("--only", action="append", metavar="NAME", help="a program or a group")
    args = parser.parse_args()
    peers, data = measure.peers(args.peers), inputs.folder(args.lines)
    programs = sorted(measure.PROGRAMS.glob("*/*.awk"))
    programs = [path for path in programs if not args.only or {path.stem, path.parent.name} & set(args.only)]
    if not programs:
        parser.error("--only names no program or group")

    groups: dict[tuple[str, str], list[float]] = {}
    wrong = False
    print(f"{'program':12}{'seconds':>9}" + "".join(f"{name:>9}" for name in peers))
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for program in programs:
            ratios = compare(program, args.awk, peers, data, args.runs)
            wrong |= ratios is None
            for name, ratio in (ratios or {}).items():
                groups.setdefault((program.parent.name, name), []).append(ratio)
    for (group, name), values in groups.items():
        mean = statistics.geometric_mean(values)
        print(f"{group} vs {name}: geomean {mean:.2f} worst {min(values):.2f} ({len(values)} programs)")
    return int(wrong)


if __name__ == "__main__":
    sys.exit(main())
