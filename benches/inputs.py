"""Generates the benchmarks' input files from fixed seeds, once for each size."""

import random
from collections.abc import Callable
from pathlib import Path

FULL_SIZE = 1_000_000
ROOT = Path(__file__).resolve().parent.parent / "target" / "bench-inputs"


class Source:
    """Makes lines that look like real ones: a few words and hosts are far more common than the rest."""

    def __init__(self) -> None:
        self.rng = rng = random.Random(1979)
        letters, weights = "etaoinshrdlucmfwypvbgk", range(22, 0, -1)
        words = ["".join(rng.choices(letters, weights, k=rng.randint(2, 10))) for _ in range(50_000)]
        self.words = [w.title() if i % 9 == 0 else w + "é" if i % 97 == 0 else w for i, w in enumerate(words)]
        self.plain = [w for w in self.words if w.isascii() and w.islower()]
        self.hosts = [".".join(str(rng.randint(1, 254)) for _ in range(4)) for _ in range(40_000)]

    def skewed(self, items: list[str]) -> str:
        return items[int(len(items) * self.rng.random() ** 4)]

    def request(self) -> str:
        rng = self.rng
        clock = f"{rng.randrange(24):02}:{rng.randrange(60):02}:{rng.randrange(60):02}"
        method = rng.choice(["GET"] * 6 + ["POST", "PUT"])
        path = f"/api/v{rng.randint(1, 3)}/{self.skewed(self.plain)}/{rng.randrange(100_000)}"
        status = rng.choice([200] * 12 + [301, 404, 500, 503])
        return (
            f'{self.skewed(self.hosts)} - - [{rng.randint(10, 28)}/Mar/2026:{clock} +0000] "{method} {path} HTTP/1.1" '
            f'{status} {rng.randrange(9000)} "-" "Mozilla/5.0 (X11; Linux x86_64) {self.skewed(self.plain)}/1.0"'
        )

    def sale(self) -> str:
        rng = self.rng
        day = f"2026-{rng.randint(1, 12):02}-{rng.randint(1, 28):02}"
        price = rng.randrange(100, 99_999) / 100
        order = f"{rng.randrange(10**9)},{day},{self.skewed(self.plain)},{rng.randint(1, 500)}"
        return f"{order},{price},{self.skewed(self.plain)},{rng.random():.6f}"

    def sentence(self) -> str:
        return " ".join(self.skewed(self.words) for _ in range(self.rng.randint(1, 12)))

    def product(self) -> str:
        return f"{self.rng.choice(self.plain)},{self.rng.choice(self.plain[:30])},{self.rng.randint(1, 90)}"

    def quoted(self) -> str:
        first, second = self.skewed(self.plain), self.skewed(self.plain)
        note = self.rng.choice([first, "", f'"{first}, {second}"', f'"{first} ""{second}"""'])
        return f"{self.rng.randrange(10**6)},{self.skewed(self.plain)},{note},{self.rng.randint(1, 500)}"

    def unicode(self) -> str:
        alphabet = self.rng.choice(["éàöñüç", "αεηθλπ", "бгджлф", "日本語文字列"])
        return self.sentence().translate(str.maketrans("eaonrs", alphabet)) + self.rng.choice(".!?…。")


def folder(lines: int) -> Path:
    """The folder of inputs whose main files have that many lines."""
    path = ROOT / str(lines)
    if (path / "complete").exists():
        return path
    (path / "folder").mkdir(parents=True, exist_ok=True)
    source = Source()
    files: list[tuple[str, Callable[[], str], int]] = [
        ("access.log", source.request, lines),
        ("sales.csv", source.sale, lines),
        ("words.txt", source.sentence, lines),
        ("catalog.txt", source.product, lines // 20),
        ("quoted.csv", source.quoted, lines // 2),
        ("unicode.txt", source.unicode, lines // 10),
    ]
    for name, line, count in files:
        with (path / name).open("w", encoding="utf-8") as file:
            file.writelines(line() + "\n" for _ in range(count))
    for word in source.plain[: lines // 400]:
        (path / "folder" / word).touch()
    (path / "complete").touch()
    return path
