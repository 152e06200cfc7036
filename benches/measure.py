"""What the benchmark scripts share: their options, the programs, and running an awk."""

import argparse
import os
import re
import shutil
import subprocess
import sys
import time
from functools import cache
from pathlib import Path

import inputs

PROGRAMS = Path(__file__).resolve().parent / "programs"
PATIENCE = 60  # seconds before a run counts as failed


def option_parser(description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("awk", type=executable)
    parser.add_argument("peers", nargs="*", metavar="NAME=PEER", help="another peer, or another gawk or mawk")
    parser.add_argument("--runs", type=int, default=3, help="take the best of this many runs")
    parser.add_argument("--lines", type=int, default=inputs.FULL_SIZE, help="the size of the inputs")
    return parser


def executable(name: str) -> str:
    return os.path.abspath(shutil.which(name) or sys.exit(f"cannot run {name}"))


def peers(words: list[str]) -> dict[str, str]:
    named = {"gawk": "gawk", "mawk": "mawk"} | dict(word.split("=", 1) for word in words)
    return {name: executable(path) for name, path in named.items()}


@cache
def environment() -> dict[str, str]:
    """Makes every awk load the same extension files: those of the gawk in PATH."""
    libraries = subprocess.check_output(["gawk", 'BEGIN { printf "%s", ENVIRON["AWKLIBPATH"] }'], text=True)
    return {**os.environ, "LC_ALL": "C.UTF-8", "AWKLIBPATH": libraries}


def command(awk: str, program: Path, data: Path) -> list[str]:
    """Follows the program's `# option:` lines, where the awk has that option, and its `# input:` lines."""
    text = program.read_text(encoding="utf-8")
    options = [word for word in re.findall(r"^# option: (\S+)", text, re.M) if result([awk, word, "BEGIN{}"])]
    files = [str(data / name) for name in re.findall(r"^# input: (\S+)", text, re.M)]
    return [awk, *options, "-f", str(program), *files]


def result(words: list[str]) -> subprocess.CompletedProcess[bytes] | None:
    """What a command wrote, unless it failed or took too long."""
    try:
        done = subprocess.run(words, env=environment(), stdin=subprocess.DEVNULL, capture_output=True, timeout=PATIENCE)
    except subprocess.TimeoutExpired:
        return None
    return done if done.returncode == 0 else None


def best_seconds(commands: dict[str, list[str]], runs: int) -> dict[str, float]:
    """Each command's best wall time. They take turns, so that a busy moment does not favour one."""
    env = environment()
    best = dict.fromkeys(commands, float("inf"))
    for _ in range(runs):
        for name, words in commands.items():
            start = time.perf_counter()
            subprocess.run(words, env=env, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, check=True)
            best[name] = min(best[name], time.perf_counter() - start)
    return best
