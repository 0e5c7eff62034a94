"""Each peer finds the MTSF of a chain as a rational function in lowest terms.

`python solvers.py PEER MODEL` prints the seconds that took, without start-up, and the value at the file's numbers.
"""

import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

from chains import Chain, read

Result = tuple[float, Fraction]


def augmented_rows(chain: Chain, order: list[int], rates: list[Any], zero: Any) -> list[list[Any]]:
    """The equations for the mean times to failure, with the unknowns in `order` and the right side after them."""
    column = {state: position for position, state in enumerate(order)}
    rows = [[zero] * len(column) + [zero + 1] for _ in column]
    for i, row in zip(column, rows, strict=True):
        for j, rate in chain.exits[i].items():
            row[column[i]] = row[column[i]] + rates[rate - 1]
            if j in column:
                row[column[j]] = row[column[j]] - rates[rate - 1]
    return rows


def storm(chain: Chain) -> Result:
    import stormpy

    lines = ["ctmc", *(f"const double {name};" for name in chain.names()), "module chain"]
    lines.append(f"x : [0..{len(chain.exits)}] init 0;")
    for i in chain.up:
        lines.append(f"<> x={i} -> " + " + ".join(f"a{rate} : (x'={j})" for j, rate in chain.exits[i].items()) + ";")
    failed = " | ".join(f"x={i}" for i in chain.exits if i not in chain.up)
    lines += [f"<> {failed} -> 1 : true;", "endmodule", f'label "failed" = {failed};']
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "chain.sm")
        path.write_text("\n".join(lines))
        program = stormpy.parse_prism_program(str(path))
    properties = stormpy.parse_properties('T=? [F "failed"]', program)
    start = time.perf_counter()
    model = stormpy.build_model[stormpy.RationalFunction](program, properties)
    function = stormpy.model_checking(model, properties[0], only_initial_states=True)[model.initial_states[0]]
    seconds = time.perf_counter() - start
    values = dict(zip(chain.names(), chain.values, strict=True))
    point = {
        symbol: stormpy.RationalFunctionCoefficient(str(values[symbol.name])) for symbol in function.gather_variables()
    }
    return seconds, Fraction(str(function.evaluate(point)))


def sympy(chain: Chain) -> Result:
    from sympy import ZZ, symbols
    from sympy.polys.matrices import DomainMatrix

    ring = ZZ[symbols(chain.names())]
    rows = augmented_rows(chain, sorted(chain.up), list(ring.gens), ring.zero)
    matrix = DomainMatrix(rows, (len(rows), len(rows) + 1), ring)
    start = time.perf_counter()
    tops, bottom = matrix[:, :-1].solve_den(matrix[:, -1:])
    top, bottom = tops.to_list()[0][0].cancel(bottom)
    return time.perf_counter() - start, value_of(top.terms(), chain) / value_of(bottom.terms(), chain)


def maxima(chain: Chain) -> Result:
    def equation(i: int) -> str:
        moves = chain.exits[i].items()
        return " + ".join(f"a{rate} * (x{i} - {f'x{j}' if j in chain.up else 0})" for j, rate in moves) + " = 1"

    equations, unknowns = ", ".join(map(equation, chain.up)), ", ".join(f"x{i}" for i in chain.up)
    point = ", ".join(f"{name} = {value}" for name, value in zip(chain.names(), chain.values, strict=True))
    script = f"""display2d: false$ linel: 1000000$ system: [{equations}]$ start: elapsed_real_time()$
        mtsf: rat(assoc(x0, linsolve(system, [{unknowns}])))$ seconds: elapsed_real_time() - start$
        print("result", seconds, subst([{point}], ratdisrep(mtsf)))$"""
    printed = subprocess.run(["maxima", "--very-quiet"], input=script, capture_output=True, text=True, check=True)
    seconds, value = re.findall(r"result (\S+) (\S+)", printed.stdout)[0]
    return float(seconds), Fraction(value)


def flint(chain: Chain) -> Result:
    """Bareiss's fraction-free elimination on FLINT's polynomials, and their GCD."""
    from flint import fmpz_mpoly_ctx

    ring = fmpz_mpoly_ctx.get(tuple(chain.names()), "lex")
    rows = augmented_rows(chain, sorted(chain.up, reverse=True), list(ring.gens()), ring.constant(0))
    start, previous = time.perf_counter(), ring.constant(1)
    # A row with a zero in the pivot's column would only be scaled, so that is put off until the row is used.
    divisors = [previous] * len(rows)
    for k in range(len(rows)):
        if divisors[k] is not previous:
            rows[k] = [entry and entry * previous / divisors[k] for entry in rows[k]]
        pivot = rows[k]
        for i in (i for i in range(k + 1, len(rows)) if rows[i][k]):
            row = rows[i]
            for j in (j for j in range(k + 1, len(row)) if row[j] or pivot[j]):
                row[j] = (row[j] * pivot[k] - row[k] * pivot[j]) / divisors[i]
            row[k] = ring.constant(0)
            divisors[i] = pivot[k]
        previous = pivot[k]
    bottom, top = rows[-1][-2:]
    common = top.gcd(bottom)
    top, bottom = top / common, bottom / common
    return time.perf_counter() - start, value_of(top.terms(), chain) / value_of(bottom.terms(), chain)


def flint_minors(chain: Chain) -> Result:
    """Both determinants row by row on FLINT's polynomials, memoised on the columns used, and with no GCD."""
    from flint import fmpz_mpoly_ctx

    ring = fmpz_mpoly_ctx.get(tuple(chain.names()), "lex")
    rows = augmented_rows(chain, sorted(chain.up, reverse=True), list(ring.gens()), ring.constant(0))
    size = len(rows)
    sparse = [[(j, entry) for j, entry in enumerate(row) if entry] for row in rows]
    last_row = {j: i for i, row in enumerate(sparse) for j, _ in row}
    # The start's column and the right side take each other's place: one gives D, and the other N.
    either = 3 << (size - 1)
    start, minors = time.perf_counter(), {0: ring.constant(1)}
    for i, row in enumerate(sparse):
        closing = sum(1 << j for j, _ in row if last_row[j] == i and j < size - 1)
        grown: dict[int, Any] = {}
        for used, minor in minors.items():
            for j, entry in row:
                columns = used | 1 << j
                if columns != used and columns & closing == closing and columns & either != either:
                    term = minor * (-entry if (used >> j).bit_count() % 2 else entry)
                    grown[columns] = grown[columns] + term if columns in grown else term
        minors = grown
    seconds, others = time.perf_counter() - start, (1 << (size - 1)) - 1
    top, bottom = minors[others | 1 << size], minors[others | 1 << (size - 1)]
    return seconds, value_of(top.terms(), chain) / value_of(bottom.terms(), chain)


def value_of(terms: Any, chain: Chain) -> Fraction:
    total = Fraction(0)
    for exponents, coefficient in terms:
        term = Fraction(int(coefficient))
        for value, exponent in zip(chain.values, exponents, strict=True):
            term *= value ** int(exponent)
        total += term
    return total


PEERS: dict[str, Callable[[Chain], Result]] = {
    "Storm": storm,
    "SymPy": sympy,
    "Maxima": maxima,
    "FLINT": flint,
    "Minors": flint_minors,
}

if __name__ == "__main__":
    print(*PEERS[sys.argv[1]](read(Path(sys.argv[2]).read_text(encoding="utf-8"))))
