"""Gives 30 functions and 30 transforms to Sojourn, SymPy and Maxima, and counts their answers and their times.

Sojourn is timed as a whole process. The peers' start-up is left out, and SymPy's cache is cleared for each formula.
"""

import re
import signal
import statistics
import subprocess
import time
from types import FrameType

import sympy

from run import SOJOURN

FUNCTIONS = """
t^5; t^3*exp(-2*t); sin(a*t); t*cos(a*t); t*exp(-a*t)*sin(b*t); t^2*exp(-t)*cos(3*t); sin(t)^2*cos(3*t); sin(a*t)^3
cosh(a*t)*cos(a*t); sinh(a*t) - sin(a*t); cos(a*t + b); (1 - exp(-a*t))^3; a^3*t^2*exp(-a*t)/2; sqrt(t)
exp(-a*t)/sqrt(t)
t^a; step(t - 2)*sin(t); (t - a)^2*step(t - a); t*(1 - step(t - 3)); exp(-t)*step(t - 1)*t; sin(a*t)/t; (1 - exp(-t))/t
(cos(a*t) - cos(b*t))/t; log(t); erf(sqrt(t)); erfc(a/(2*sqrt(t))); exp(-1/t)/sqrt(t); exp(-t^2); sin(sqrt(t))
(exp(-a*t) - exp(-b*t))^2*t
"""
TRANSFORMS = """
1/s^4; (s + b)/(s*(s + a + b)); 1/((s + a)*(s + b)*(s + c)); 1/(s^2 + a^2)^2; s/(s^2 - a^2); 1/(s^2 + 2*s + 5)
1/(s^3 + 6*s^2 + 11*s + 6); 1/(s^4 + 4*a^4); (s + 3)/((s + 1)^2*(s^2 + 4)); (s + 1)/(s^2 + s + 1)^3; a^5/(s*(s + a)^5)
(s + 3*a + b)/(s^2 + (3*a + b)*s + 2*a^2); (s^2 + 3*s + 1)/(s*(s^2 + 5*s + 2)); 1/(s^3 + s + 1); 1/(s^5 + 3*s^2 + s + 2)
1/(s^3 + (a + b + c)*s^2 + (a*b + b*c + a*c)*s + a*b*c); s/(s + 1); (1 - exp(-2*s))/s^2; exp(-a*s)/(s + b)
exp(-s)*s/(s^2 + 4); 1/sqrt(s); 1/(s + a)^(5/2); 1/(s*sqrt(s + 1)); exp(-a*sqrt(s))/s; exp(-a*sqrt(s)); 1/(sqrt(s) + a)
1/sqrt(s^2 + a^2); log((s + a)/(s + b)); atan(a/s); log(s)/s
"""
PATIENCE = 30
Timing = float | None


def ours(command: str, formula: str) -> Timing:
    seconds = []
    for _ in range(11):
        start = time.perf_counter()
        if subprocess.run([SOJOURN, command, formula], capture_output=True).returncode != 0:
            return None
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def give_up(_signal: int, _frame: FrameType | None) -> None:
    raise TimeoutError


def by_sympy(command: str, formula: str) -> Timing:
    names = {name: sympy.Symbol(name, positive=True) for name in "abct"} | {"s": sympy.Symbol("s")}
    expression = sympy.sympify(formula.replace("step", "Heaviside"), locals=names)
    sympy.core.cache.clear_cache()
    signal.alarm(PATIENCE)
    start = time.perf_counter()
    try:
        if command == "transform":
            result = sympy.laplace_transform(expression, names["t"], names["s"], noconds=True)
        else:
            result = sympy.inverse_laplace_transform(expression, names["s"], names["t"])
    except Exception:  # SymPy fails in many ways, and each is an answer not given.
        return None
    finally:
        signal.alarm(0)
    seconds = time.perf_counter() - start
    return None if result.has(sympy.LaplaceTransform, sympy.InverseLaplaceTransform, sympy.Integral) else seconds


def by_maxima(command: str, formula: str) -> Timing:
    call = f"laplace({formula}, t, s)" if command == "transform" else f"ilt({formula}, s, t)"
    script = (
        "display2d: false$ assume(a > 0, b > 0, c > 0, s > 0)$ start: elapsed_real_time()$"
        f"for i thru 10 do result: {call.replace('step', 'unit_step')}$"
        'print("answer", freeof(nounify(laplace), nounify(ilt), result), (elapsed_real_time() - start)/10)$'
    )
    try:
        arguments = ["timeout", str(PATIENCE), "maxima", "--very-quiet", f"--batch-string={script}"]
        printed = subprocess.run(arguments, capture_output=True, text=True, stdin=subprocess.DEVNULL).stdout
    except OSError:
        return None
    found = re.search(r"^answer true (\S+)", printed, re.MULTILINE)
    return float(found[1]) if found else None


def main() -> None:
    signal.signal(signal.SIGALRM, give_up)
    by_sympy("transform", "t*exp(t)*sin(t)"), by_sympy("invert", "1/(s^2 + 7)")
    print("Command | Program | Answers | Median ms | Total ms on those that SymPy answers | Not answered")
    for command, text in (("transform", FUNCTIONS), ("invert", TRANSFORMS)):
        formulas = [formula.strip() for formula in re.split("[;\n]", text.strip())]
        peers = {"Sojourn": ours, "SymPy": by_sympy, "Maxima": by_maxima}
        times = {name: [peer(command, formula) for formula in formulas] for name, peer in peers.items()}
        for name, own in times.items():
            given = [seconds for seconds in own if seconds is not None]
            shared = sum(seconds or 0 for seconds, other in zip(own, times["SymPy"], strict=True) if other)
            lacking = [formula for formula, seconds in zip(formulas, own, strict=True) if seconds is None]
            cells = [f"{len(given)} of {len(own)}", f"{1e3 * statistics.median(given):.1f}", f"{1e3 * shared:.0f}"]
            print(command, name, *cells, "; ".join(lacking), sep=" | ", flush=True)


if __name__ == "__main__":
    main()
