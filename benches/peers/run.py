"""Times Sojourn beside Storm, SymPy, Maxima and FLINT, and checks that their answers agree.

Sojourn is timed as a whole process that reads the relations and prints the formula. A peer is handed the Markov
chain, and its start-up is left out. It runs on Linux with Maxima, after `cargo build --release`.
"""

import argparse
import json
import os
import re
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from fractions import Fraction
from pathlib import Path

from chains import Chain, generate, read
from solvers import PEERS

HERE = Path(__file__).resolve().parent
SOJOURN = str(HERE.parents[1] / "target" / "release" / "sojourn")
LOWEST_TERMS = ["--measure", "MTSF", "--in", "parameters"]
GENERATED = [
    *["sparse-30x5", "sparse-30x5-shuffled", "sparse-25x6-twins", "sparse-60x3-shuffled"],
    *["tree-31x4", "grid-25x3", "complete-10x4", "sparse-55x3"],
]


def timed(arguments: list[str], runs: int, program: str = SOJOURN) -> float:
    """The median seconds of the whole process."""
    seconds = []
    for _ in range(runs):
        start = time.perf_counter()
        subprocess.run([program, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def peak_megabytes(arguments: list[str], program: str = SOJOURN) -> float:
    """By GNU time, since a process that Python starts is charged with Python's own memory."""
    ran = subprocess.run(["time", "--format=%M", program, *arguments], capture_output=True, check=True)
    return int(ran.stderr.split()[-1]) / 1000


def evaluate(formula: str, values: dict[str, Fraction]) -> Fraction:
    """Python's own parser overflows on sums of thousands of terms."""
    tokens = [")", *reversed(re.findall(r"\w+|\S", formula))]

    def power() -> Fraction:
        token = tokens.pop()
        base = total() if token == "(" else Fraction(token) if token.isdigit() else values[token]
        if tokens[-1] != "^":
            return base
        tokens.pop()
        return base ** int(tokens.pop())

    def total() -> Fraction:
        value, sign = Fraction(0), tokens.pop() if tokens[-1] == "-" else "+"
        while sign != ")":
            term = power()
            while tokens[-1] in "*/":
                term = term * power() if tokens.pop() == "*" else term / power()
            value, sign = value + term if sign == "+" else value - term, tokens.pop()
        return value

    return total()


def our_value(path: Path, chain: Chain) -> Fraction:
    command = [SOJOURN, "solve", str(path), *LOWEST_TERMS, "--format", "json"]
    printed = subprocess.check_output(command, stderr=subprocess.DEVNULL)
    form, values = json.loads(printed)["measures"]["MTSF"], dict(zip(chain.names(), chain.values, strict=True))
    for name, formula in form["where"]:
        values[name] = evaluate(formula, values)
    return evaluate(form["numerator"], values) / evaluate(form["denominator"], values)


def peer_seconds(peer: str, path: Path, expected: Fraction, patience: float) -> float | None:
    """None if the peer runs out of time."""
    command = [sys.executable, str(HERE / "solvers.py"), peer, str(path)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, start_new_session=True) as process:
        try:
            printed = process.communicate(timeout=patience + 2)[0]
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            return None
    if process.returncode != 0:
        sys.exit(f"{peer} failed on {path.stem}")
    seconds, value = printed.split()[-2:]
    if Fraction(value) != expected:
        sys.exit(f"{peer} gives {value} for {path.stem}, and Sojourn {expected}")
    return float(seconds)


def race(path: Path, patience: float) -> str:
    expected = our_value(path, read(path.read_text(encoding="utf-8")))
    ours = timed(["solve", str(path), *LOWEST_TERMS], 11)
    times = {peer: peer_seconds(peer, path, expected, patience) for peer in PEERS}

    cells = [f"> {patience:g}" if seconds is None else f"{seconds:.3g}" for seconds in times.values()]
    return " | ".join([path.stem, f"{ours:.3f}", *cells])


def saved(name: str, folder: str) -> Path:
    path = Path(folder, f"{name}.model")
    path.write_text(generate(name).model(), encoding="utf-8")
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=Path, help="more files in the form that chains.py writes")
    parser.add_argument("--generate", nargs="*", default=GENERATED, metavar="NAME", help="such as grid-25x3-shuffled")
    parser.add_argument("--patience", type=float, default=60, help="the seconds that a peer is given")

    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        print("Model | Sojourn |", " | ".join(PEERS))
        for path in [*options.models, *(saved(name, folder) for name in options.generate)]:
            print(race(path, options.patience), flush=True)


if __name__ == "__main__":
    main()
