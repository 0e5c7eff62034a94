"""Has Storm solve a model that `sojourn export` has written, exactly, for the properties in its opening comment."""

import json
import re
import sys
from fractions import Fraction
from pathlib import Path

import stormpy


def main() -> None:
    path = Path(sys.argv[1])
    program = stormpy.parse_prism_program(str(path), prism_compatibility=True)
    values = {}
    for text, name in re.findall(r'^//   (R\{"(\w+)"\}.*)$', path.read_text(encoding="utf-8"), re.MULTILINE):
        properties = stormpy.parse_properties(text.replace("[ S ]", "[ LRA ]"), program)
        model = stormpy.build_model[stormpy.Rational](program, properties)
        result = stormpy.model_checking(model, properties[0])
        values[name] = float(Fraction(str(result[model.initial_states[0]]).split()[0]))
    print(json.dumps(values))


if __name__ == "__main__":
    main()
