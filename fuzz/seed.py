#!/usr/bin/env python3
"""Fills fuzz/corpus/ with inputs taken from the project's tests. Usage: fuzz/seed.py OXAWK"""

import hashlib
import random
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

REPO = Path(__file__).resolve().parent.parent
CORPUS = REPO / "fuzz" / "corpus"
SEPARATOR = b"\x01"


def found(pattern: bytes, text: bytes) -> list[bytes]:
    return sorted(set(re.findall(pattern, text)))


def unescaped(text: bytes) -> bytes:
    return text.replace(rb"\n", b"\n").replace(rb"\r", b"\r").replace(rb"\t", b"\t").replace(rb"\"", b'"')


def save(target: str, inputs: Iterable[bytes]) -> None:
    folder = CORPUS / target
    folder.mkdir(parents=True, exist_ok=True)
    for data in inputs:
        (folder / hashlib.sha1(data).hexdigest()).write_bytes(data)


def combined(rng: random.Random, first: list[bytes], *others: list[bytes]) -> Iterator[bytes]:
    """Each of `first` with random options and a random member of each other list."""
    for part in first:
        yield rng.randbytes(1) + SEPARATOR.join([part, *(rng.choice(choices) for choices in others)])


def rwarray_file(oxawk: str, *options: str) -> bytes:
    sample = REPO / "tests" / "standard_extensions" / "sample.awk"
    path = CORPUS / "sample"
    program = "BEGIN { fill(a); writea(ARGV[1], a) }"
    subprocess.run([oxawk, *options, "-l", "rwarray", "-i", sample, program, path], check=True)
    data = path.read_bytes()
    path.unlink()
    return data


def main(oxawk: str) -> None:
    rng = random.Random(1)
    cases = b"".join(path.read_bytes() for path in sorted(REPO.glob("tests/**/*.cases")))
    texts = [unescaped(text) for text in found(rb"(?m)^printf '([^']+)'", cases)]
    numbers = found(rb"-?\b[0-9][0-9.e]*", cases)
    tables = b"".join(path.read_bytes() for path in sorted(REPO.glob("tests/cases/regex*.cases")))
    regexes = found(rb"[(~] ?/(\S+)/", cases) + found(rb"(?m)^(\S+) \S+$", tables)
    record_separators = [b"\n", *map(unescaped, found(rb'\bRS ?= ?["\']([^"\']*)', cases))]
    field_separators = [b" ", *map(unescaped, found(rb'\b(?:FS|FPAT|FIELDWIDTHS) ?= ?"((?:\\.|[^"])*)', cases))]

    save("program", (b"\0" + program for program in found(rb"\bawk [^'\n]*'([^']+)'", cases)))
    save("regex", combined(rng, regexes, texts + found(rb"(?m)^\S+ (\S+)$", tables)))
    save("printf", combined(rng, found(rb'printf ?\(?"([^"]*%[^"]*)"', cases), numbers, numbers, texts))
    save("records", combined(rng, record_separators * 20, field_separators, texts))
    save("rwarray", [rwarray_file(oxawk), rwarray_file(oxawk, "-M")])
    save("extension_api", (rng.randbytes(rng.randrange(200, 1500)) for _ in range(50)))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
