#!/usr/bin/env python3
"""Runs the Khronos CTS's cases for the layer's extensions, and compares them with a list of expected results.

Without --on, the driver and the layers are those that the environment selects.
"""

from __future__ import annotations

import argparse
import os
import sys
import time
from collections import Counter
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Sequence

from deqp import Deqp, DeqpError, Result
from expectations import ExpectationError, Expectations
from groups import GROUPS, HEAP_GROUPS, find_patterns, matches

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
# Words for the probe layer. Vulkan 1.4 includes VK_KHR_maintenance5, and the other two extensions depend on it.
WITHOUT_MAINTENANCE5 = ("apiVersion=1.3 -VK_KHR_maintenance5 -maintenance5 -VK_EXT_descriptor_heap -descriptorHeap "
                        "-VK_EXT_device_generated_commands -deviceGeneratedCommands")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("deqp", type=Path, help="the path of deqp-vk")
    parser.add_argument("cases", nargs="*", default=list(HEAP_GROUPS),
                        help=f"groups ({', '.join(GROUPS)}) or case names with * wildcards (default: the first five)")
    parser.add_argument("--on", metavar="CONFIGURATION", help="a driver and mode of ./dev run: old, new-direct, ...")
    parser.add_argument("--validate", action="store_true", help="with --on: put the validation layer beneath")
    parser.add_argument("--hide-maintenance5", action="store_true",
                        help="with --on: hide the driver's own VK_KHR_maintenance5, so that the layer provides it")
    parser.add_argument("--expect", type=Path,
                        help="a list of expected results (default: the list for --on; without one, all must pass)")
    parser.add_argument("--output", type=Path, help="a folder for results and logs (default: under build/cts)")
    parser.add_argument("--shader-cache", type=Path, default=ROOT / "build/cts/shader-cache.bin",
                        help="where the CTS keeps compiled shaders between runs")
    parser.add_argument("--timeout", type=float, default=120, help="seconds of silence that count as a hang")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="run only every Nth case")
    parser.add_argument("--verbose", action="store_true", help="show what each unexpected case printed")
    arguments = parser.parse_intermixed_args()
    if arguments.every < 1:
        parser.error("--every must be at least 1")
    if arguments.validate and not arguments.on:
        parser.error("--validate needs --on; otherwise enable the validation layer in the environment")
    if arguments.hide_maintenance5 and not arguments.on:
        parser.error("--hide-maintenance5 needs --on")
    return arguments


def default_expectations(configuration: str | None, hides_maintenance5: bool) -> Path | None:
    """The layer's modes share a list, since they must give the same results."""
    if not configuration:
        return None
    name = configuration if configuration.endswith("-native") else configuration.partition("-")[0]
    names = [f"{name}-hidden", name] if hides_maintenance5 else [name]
    return next(filter(Path.exists, (HERE / "expected" / f"{name}.txt" for name in names)), None)


def run_with_progress(deqp: Deqp, cases: Sequence[str], expected: Expectations, output: Path,
                      verbose: bool) -> list[Result]:
    results: list[Result] = []
    started = shown = time.monotonic()
    with open(output / "results.txt", "w", buffering=1) as table, open(output / "output.txt", "w") as printed:
        for result in deqp.run_cases(cases):
            results.append(result)
            print(result.case, result.status, result.reason, *sorted(result.validation_errors()), sep="\t", file=table)
            if result.output:
                print(f"== {result.case}", *result.output, sep="\n", file=printed, flush=True)
            if surprises := expected.case_surprises(result):
                print(f"{result.case}: {', '.join(surprises)}", *(result.output if verbose else []), sep="\n    ",
                      flush=True)
            if time.monotonic() - shown > 10:
                shown = time.monotonic()
                print(f"[{len(results)}/{len(cases)}] {shown - started:.0f} s", flush=True)
    return results


def print_summary(results: Sequence[Result]) -> None:
    def group_of(case: str) -> str:
        return next((name for name in GROUPS if matches(case, name)), "other")

    groups: dict[str, Counter[str]] = {}
    for result in results:
        groups.setdefault(group_of(result.case), Counter())[result.status] += 1
    for name, counts in groups.items():
        print(f"{name}: {counts.total()} cases, " + ", ".join(f"{n} {status}" for status, n in counts.most_common()))


def run(arguments: argparse.Namespace) -> int:
    expected = Expectations()
    if expected_path := arguments.expect or default_expectations(arguments.on, arguments.hide_maintenance5):
        expected.read(expected_path)
    output = (arguments.output or ROOT / "build/cts" / (arguments.on or "system")).resolve()
    for folder in output, arguments.shader_cache.parent:
        folder.mkdir(parents=True, exist_ok=True)
    launcher = [str(ROOT / "scripts/run"), *["--validate"] * arguments.validate, arguments.on] if arguments.on else []
    # By default the validation layer stops repeating an error, which would hide it from later cases.
    os.environ["VK_KHRONOS_VALIDATION_ENABLE_MESSAGE_LIMIT"] = "false"
    if arguments.hide_maintenance5:
        os.environ.update(VK_INSTANCE_LAYERS="VK_LAYER_HEAPSHIM_probe", HEAPSHIM_PROBE=WITHOUT_MAINTENANCE5)
    if arguments.on:
        # Otherwise lavapipe compiles its own shaders again for each case's device.
        os.environ.setdefault("MESA_SHADER_CACHE_DISABLE", "false")
        os.environ.setdefault("MESA_SHADER_CACHE_DIR", str(arguments.shader_cache.resolve().parent / "mesa-cache"))
    deqp = Deqp(arguments.deqp.resolve(), arguments.shader_cache.resolve(), output / "log.qpa", arguments.timeout,
                launcher)

    patterns = find_patterns(arguments.cases)
    cases = deqp.list_cases(patterns)
    for pattern in patterns:
        if not any(fnmatchcase(case, pattern) for case in cases):
            raise DeqpError(f"no case matches {pattern}; the groups are {', '.join(GROUPS)}")
    results = run_with_progress(deqp, cases[::arguments.every], expected, output, arguments.verbose)

    print_summary(results)
    wrong_counts = expected.count_surprises(results, arguments.cases) if arguments.every == 1 else []
    unexpected = len(wrong_counts) + sum(bool(expected.case_surprises(result)) for result in results)
    print(*wrong_counts, f"{unexpected} unexpected; details are in {output}", sep="\n")
    return 1 if unexpected else 0


def main() -> int:
    try:
        return run(parse_arguments())
    except (DeqpError, ExpectationError, OSError) as error:
        print(f"run_cts: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
