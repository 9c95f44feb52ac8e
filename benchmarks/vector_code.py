"""Count the floating-point instructions that Numba emits for the hot loops, by register width."""

import os
import re
import tempfile
from collections import Counter

_WIDTHS = {"zmm": "512-bit", "ymm": "256-bit", "xmm": "128-bit"}


def count(assembly: str) -> str:
    packed = re.findall(r"\b(?:v?(?:add|sub|mul|div)|vfn?m(?:add|sub)\d+)pd\s.*%([xyz]mm)\d+", assembly)
    found = Counter(_WIDTHS[register] for register in packed)
    found["128-bit"] += len(re.findall(r"\bf(?:add|sub|mul|div|mla|mls)(?:\.2d\s|\s+v\d+\.2d)", assembly))  # NEON
    found["scalar"] = len(re.findall(r"\b(?:v?(?:add|sub|mul|div)|vfn?m(?:add|sub)\d+)sd\s", assembly))
    return ", ".join(f"{number} {width}" for width, number in found.most_common() if number)


def main() -> None:
    from reciprocity.agents.play import pairs
    from reciprocity.model import ReciprocityModel
    from reciprocity.model.engines.compiled.by_count import synchronous

    for space in ("reactive", "memory-1"):
        ReciprocityModel(engine="compiled", strategy_space=space).step()
        for name, function in {"all pairs": pairs.play_rows, "generations": synchronous.run_synchronous}.items():
            print(f"{space}, {name}: {count(function.inspect_asm(function.signatures[-1]))}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache  # code from the cache can't be inspected
        main()
