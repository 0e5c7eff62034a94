"""Times `eval` on large chains beside SciPy's SuperLU, and counts the digits of each at tiny failure rates.

Sojourn is timed as a whole process that reads the diagram. SuperLU is handed the matrix, and timed while it factors
and solves. It runs on Linux with GNU time, after `cargo build --release`.
"""

import argparse
import json
import math
import statistics
import subprocess
import tempfile
import time
from fractions import Fraction
from pathlib import Path

import numpy
from scipy.sparse import csc_matrix
from scipy.sparse.linalg import splu

from chains import Chain, generate, queues, units
from run import SOJOURN, peak_megabytes, timed

RUNS = 5


def superlu(chain: Chain) -> tuple[float, Fraction]:
    """The median seconds, and the share of time down. The balance equations are solved with P0 = 1."""
    size, rates = len(chain.exits), [float(value) for value in chain.values]
    moves = [(i, j, rates[rate - 1]) for i, row in chain.exits.items() for j, rate in row.items()]
    sources, targets, flows = map(numpy.array, zip(*moves, strict=True))
    balance = csc_matrix((numpy.r_[flows, -flows], (numpy.r_[targets, sources], numpy.r_[sources, sources])))
    matrix, right, seconds = balance[1:, 1:], -balance[1:, 0].toarray().ravel(), []
    for _ in range(RUNS):
        start = time.perf_counter()
        weights = numpy.r_[1.0, splu(matrix, permc_spec="MMD_AT_PLUS_A").solve(right)]
        seconds.append(time.perf_counter() - start)
    down = sorted(set(range(size)) - set(chain.up))
    return statistics.median(seconds), Fraction(weights[down].sum() / weights.sum())


def digits(found: Fraction, exact: Fraction) -> int:
    return max(0, int(-math.log10(max(abs(found / exact - 1), Fraction(1, 10**15)))))


def race(name: str, chain: Chain, exact: Fraction, path: Path) -> str:
    path.write_text(chain.diagram(), encoding="utf-8")
    arguments = ["eval", str(path), "--measure", "U0"]
    printed = subprocess.check_output([SOJOURN, *arguments, "--format", "json"])
    ours = Fraction(json.loads(printed, parse_float=str)["measures"]["U0"]["value"])
    seconds, theirs = superlu(chain)
    cells = [f"{timed(arguments, RUNS):.3f}", f"{peak_megabytes(arguments):.0f}", digits(ours, exact)]
    return " | ".join(map(str, [name, *cells, f"{seconds:.3f}", digits(theirs, exact)]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--earlier", help="another build of the command, to run beside this one on relations")
    earlier, tiny = parser.parse_args().earlier, Fraction(1, 10**12)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.model")
        print("Model | Seconds | Megabytes | Digits | SuperLU's seconds | SuperLU's digits")
        for width, failure in [(100, Fraction(9, 10)), (100, tiny), (316, Fraction(9, 10))]:
            print(race(f"grid {width} x {width}, rate {float(failure):g}", *queues(width, failure), path), flush=True)
        for failure in [Fraction(1, 100), tiny]:
            print(race(f"12 units, failure rate {float(failure):g}", *units(12, failure), path), flush=True)
        print("\nModel | Program | Seconds | Megabytes")
        for size, is_drawn in [(10_000, True), (100_000, True), (10_000, False)]:
            chain, arguments = generate(f"sparse-{size}x6"), ["eval", str(path)]
            path.write_text(chain.diagram() if is_drawn else chain.model(), encoding="utf-8")
            for program in [SOJOURN, *([earlier] if earlier and not is_drawn else [])]:
                seconds, megabytes = timed(arguments, RUNS, program), peak_megabytes(arguments, program)
                name = f"{size} states, {'diagram' if is_drawn else 'relations'}"
                print(
                    f"{name} | {program} | {seconds:.3f} | {megabytes:.0f}",
                    flush=True,
                )


if __name__ == "__main__":
    main()
