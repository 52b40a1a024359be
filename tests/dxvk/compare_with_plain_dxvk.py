"""Runs the Direct3D 11 program with and without the layer, and checks DXVK's log and that the pixels are equal."""

import argparse
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

HEAP_MODEL = "Descriptor heap"
MIN_COLOURS = 10000


@dataclass
class Run:
    picture: bytes
    binding_model: str
    log: str

    def faults(self) -> set[str]:
        return set(re.findall(r"^err:.*|Validation Error: \[.*?\]|^heapshim.*", self.log, re.MULTILINE))


def render(arguments: argparse.Namespace, configuration: str, heaps: bool, picture: Path) -> Run:
    environment = {**os.environ, "DXVK_CONFIG": "" if heaps else "dxvk.enableDescriptorHeap = False"}
    command = [arguments.run, "--validate", "--layers", arguments.layers, configuration, arguments.program, picture]
    done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                          timeout=60)
    model = re.search(r"Binding model: (.+)", done.stdout)
    if done.returncode != 0 or not model or "Actual swapchain properties" not in done.stdout:
        sys.exit(f"{done.stdout}\n{configuration}: the program failed (exit status {done.returncode})")
    print(f"{configuration}: {model[0]}")
    return Run(picture.read_bytes(), model[1], done.stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in "run", "layers", "program", "configuration":
        parser.add_argument(name)
    parser.add_argument("heaps", choices=["heaps", "no_heaps"])
    arguments = parser.parse_args()
    heaps, stem = arguments.heaps == "heaps", f"{arguments.heaps}.{arguments.configuration}"

    driver = arguments.configuration.partition("-")[0]
    expected = render(arguments, driver + "-native", False, Path(stem + ".expected.ppm"))
    actual = render(arguments, arguments.configuration, heaps, Path(stem + ".ppm"))

    wanted_model = HEAP_MODEL if heaps else expected.binding_model
    if expected.binding_model == HEAP_MODEL or actual.binding_model != wanted_model:
        sys.exit("DXVK chose the wrong binding model")
    # On a headless surface, DXVK's own swapchain calls raise a few validation errors with no layer present.
    if faults := actual.faults() - expected.faults():
        sys.exit(f"{actual.log}\nplain DXVK does not report these: {sorted(faults)}")
    pixels = expected.picture.partition(b"\n")[2]
    colours = len({pixels[i:i + 3] for i in range(0, len(pixels), 3)})
    if colours < MIN_COLOURS:
        sys.exit(f"the reference picture has only {colours} colours, so equality would show little")
    if actual.picture != expected.picture:
        wrong = sum(a != b for a, b in zip(actual.picture, expected.picture))
        sys.exit(f"{wrong} bytes differ between {Path(stem).resolve()}.ppm and {stem}.expected.ppm")
    print(f"all {len(pixels) // 3} pixels are equal ({colours} colours)")


if __name__ == "__main__":
    main()
