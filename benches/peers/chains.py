"""Markov chains whose rates are symbols, and their model files."""

import math
import random
import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

Exits = dict[int, dict[int, int]]


@dataclass
class Chain:
    """exits[i][j] = r is a move from i to j at the rate a_r. State 0 is the start; a state not in `up` has failed."""

    exits: Exits
    up: list[int]
    values: list[Fraction]

    def names(self) -> list[str]:
        return [f"a{rate}" for rate in range(1, len(self.values) + 1)]

    def model(self) -> str:
        """The relations for MTSF and availability, and the kernel, as a paper would write them."""
        up, lines = set(self.up), []
        for i in sorted(up):
            terms = (f"Q_{{{i},{j}}}(t)" + (f" Ⓢ φ_{{{j}}}(t)" if j in up else "") for j in self.exits[i])
            lines.append(f"φ_{{{i}}}(t) = " + " + ".join(terms))
        for i, row in sorted(self.exits.items()):
            steps = [f"q_{{{i},{j}}}(t) © A_{{{j}}}(t)" for j in row]
            lines.append(f"A_{{{i}}}(t) = " + " + ".join([f"M_{{{i}}}(t)"] * (i in up) + steps))
        for i, row in sorted(self.exits.items()):
            staying = "e^{-(" + " + ".join(f"a{rate}" for rate in row.values()) + ") t}"
            lines += [f"q_{{{i},{j}}}(t) = a{rate} {staying}" for j, rate in row.items()]
            lines += [f"M_{{{i}}}(t) = {staying}"] * (i in up)
        lines += [f"{name} = {float(value)}" for name, value in zip(self.names(), self.values, strict=True)]
        return "\n".join(lines) + "\n"

    def diagram(self) -> str:
        """The same as arrows, with one more measure: the share of time that it is down."""
        failed = ", ".join(f"S{i}" for i in sorted(set(self.exits) - set(self.up)))
        lines = [f"S{i} → S{j} : a{rate}" for i, row in self.exits.items() for j, rate in row.items()]
        lines += [f"Failed states: {failed}", f"U0: {failed}"]
        lines += [f"{name} = {float(value)}" for name, value in zip(self.names(), self.values, strict=True)]
        return "\n".join(lines) + "\n"

    def shuffled(self) -> "Chain":
        """The same chain with its states numbered at random."""
        others = sorted(self.exits)[1:]
        number = dict(zip([0, *others], [0, *random.Random(0).sample(others, len(others))], strict=True))
        exits = {number[i]: {number[j]: rate for j, rate in row.items()} for i, row in self.exits.items()}
        return Chain(exits, sorted(number[i] for i in self.up), self.values)


def read(model: str) -> Chain:
    """The chain of a file in the form that `Chain.model` writes."""
    exits: Exits = {}
    for i, j, rate in re.findall(r"^q_\{(\d+),(\d+)\}\(t\) = a(\d+)", model, re.MULTILINE):
        exits.setdefault(int(i), {})[int(j)] = int(rate)
    up = [int(i) for i in re.findall(r"^φ_\{(\d+)\}", model, re.MULTILINE)]
    return Chain(exits, up, [Fraction(value) for value in re.findall(r"^a\d+ = (.*)", model, re.MULTILINE)])


def neighbours(shape: str, size: int, draw: random.Random) -> Callable[[int], list[int]]:
    width = round(size**0.5)
    shapes: dict[str, Callable[[int], list[int]]] = {
        "sparse": lambda i: [(i + 1) % size, i + draw.randint(-4, 3), i + draw.randint(-4, 3)],
        "ladder": lambda i: [i + 1, i - 1],
        "tree": lambda i: [(i - 1) // 2, 2 * i + 1, 2 * i + 2],
        "grid": lambda i: [i - width, i + width] + [j for j in (i - 1, i + 1) if j // width == i // width],
        "complete": lambda i: list(range(size)),
    }
    return shapes[shape]


def with_twins(chain: Chain, count: int, draw: random.Random) -> Chain:
    """Turns state 1 into a ring of states with the same exits. They lump, so that N and D share a factor."""
    ring = [1, *range(len(chain.exits), len(chain.exits) + count - 1)]
    exits = dict(chain.exits)
    for position, state in enumerate(ring):
        inner = {ring[(position + step) % count]: draw.randint(1, len(chain.values)) for step in (1, 2)}
        exits[state] = chain.exits[1] | inner
    return Chain(exits, chain.up + ring[1:], chain.values)


def generate(name: str) -> Chain:
    """SHAPE-STATESxRATES, followed by -shuffled or -twins if wanted. The last state is the failed one."""
    shape, dimensions, *variants = name.split("-")
    size, rates = map(int, dimensions.split("x"))
    draw = random.Random(1)
    targets = neighbours(shape, size, draw)
    exits = {i: {j: draw.randint(1, rates) for j in targets(i) if 0 <= j < size and j != i} for i in range(size)}
    chain = Chain(exits, list(range(size - 1)), [Fraction(draw.randint(50, 150), 100) for _ in range(rates)])
    chain = with_twins(chain, 6, draw) if "twins" in variants else chain
    return chain.shuffled() if "shuffled" in variants else chain


def queues(width: int, failure: Fraction) -> tuple[Chain, Fraction]:
    """A grid: two independent groups of units, down when both are used up. The second result is the chance of that."""

    def row(i: int) -> dict[int, int]:
        x, y = divmod(i, width)
        moves = [(x + 1, y, 1), (x - 1, y, 2), (x, y + 1, 3), (x, y - 1, 4)]
        return {x * width + y: rate for x, y, rate in moves if 0 <= x < width and 0 <= y < width}

    values = [failure, Fraction(1), failure * 9 / 8, Fraction(5, 4)]
    loads = [values[0] / values[1], values[2] / values[3]]
    down = math.prod(load ** (width - 1) / sum(load**k for k in range(width)) for load in loads)
    return Chain({i: row(i) for i in range(width**2)}, list(range(width**2 - 1)), values), Fraction(down)


def units(count: int, failure: Fraction) -> tuple[Chain, Fraction]:
    """Independent units in parallel, each with its own rates, and the chance that all are down."""
    rates = [(failure * (8 + unit) / 8, Fraction(4 + unit, 4)) for unit in range(count)]
    exits = {i: {i ^ (1 << unit): 2 * unit + 1 + (i >> unit & 1) for unit in range(count)} for i in range(2**count)}
    down = math.prod(failing / (failing + repair) for failing, repair in rates)
    return Chain(exits, list(range(2**count - 1)), [rate for pair in rates for rate in pair]), Fraction(down)
