"""The rows of the benchmark's table: what each runs, and its target."""

from __future__ import annotations

from dataclasses import dataclass, replace
from statistics import geometric_mean, median
from typing import Callable

import compiled


@dataclass
class Figure:
    name: str
    first: float  # the layer's, in most rows
    second: float
    ratios: tuple[float, ...] = ()  # one for each process, where it is timed
    target: tuple[str, float] | None = None
    is_ratio: bool = True
    shows_sides: bool = True

    def value(self) -> float:
        if not self.is_ratio:
            return self.first
        return median(self.ratios) if self.ratios else self.first / self.second

    def meets_target(self) -> bool:
        relation, bound = self.target or ("<=", float("inf"))
        return round(self.value(), 2) <= bound if relation == "<=" else round(self.value(), 2) >= bound


# Takes the configuration and what was measured in it. Returns the lines of the table.
Judge = Callable[[str, list[Figure]], list[Figure]]


@dataclass
class Row:
    name: str
    title: str
    case: str
    configurations: list[str]
    judge: Judge | None  # none for compiled code, which compiled.py judges
    countable: bool = True  # by callgrind
    counts_calls: bool = False
    needs_two_cores: bool = False


def each(relation: str, bound: float, is_ratio: bool = True) -> Judge:
    return lambda _, figures: [replace(f, target=(relation, bound), is_ratio=is_ratio) for f in figures]


def shaders(direct_each: float, table_mean: float | None) -> Judge:
    def judge(configuration: str, figures: list[Figure]) -> list[Figure]:
        if configuration.endswith("-direct"):
            return each("<=", direct_each)(configuration, figures)
        mean = geometric_mean(figure.value() for figure in figures)
        target = ("<=", table_mean) if table_mean else None
        bounded = [replace(figure, target=("<=", 1.4)) if target and figure.name == "uniforms" and
                   configuration.startswith("old") else figure for figure in figures]
        return [*bounded, Figure("geometric mean", mean, 1, target=target, shows_sides=False)]

    return judge


def megabytes_per_second(_: str, figures: list[Figure]) -> list[Figure]:
    scene, larger, _more_mappings = figures
    times = {"the scene's shaders": scene.first, "large module": larger.second, "ten times as large": larger.first}
    return [Figure(name, 1000, time, target=(">=", 50), shows_sides=False) for name, time in times.items()]


def scaling(configuration: str, figures: list[Figure]) -> list[Figure]:
    *through_layer, control = figures
    return [*each(">=", 1.7)(configuration, through_layer), control]


def growth(configuration: str, figures: list[Figure]) -> list[Figure]:
    # Linear means the same cost per byte. The allowance is for sorting, and for caches that a large module outgrows.
    return each("<=", 1.25)(configuration, figures[1:])


def tail(configuration: str, figures: list[Figure]) -> list[Figure]:
    # Descriptor buffers keep the slower root record, since stored shader binaries depend on it.
    return each("<=", 1.5)(configuration, figures) if configuration.endswith("-sets") else figures


def pipelines(configuration: str, figures: list[Figure]) -> list[Figure]:
    return each("<=", 1.15 if configuration in compiled.table("radv") else 1.10)(configuration, figures)


RADV = ["radv-direct", "radv-table", "radv-sets"]
LAVAPIPE = ["new-direct", "new-table", "old", "old-sets"]
EXECUTING = [*LAVAPIPE, "swiftshader"]

ROWS = [
    Row("instructions", "Compiled shaders", "instructions.plain", compiled.CONFIGURATIONS, None, countable=False),
    Row("instructions-robust", "Compiled shaders, with robustness", "instructions.robust", compiled.CONFIGURATIONS,
        None, countable=False),
    Row("time", "Shader time, ns", "time.plain", EXECUTING, shaders(1.05, 1.3)),
    Row("time-robust", "Shader time with robustness, ns", "time.robust", LAVAPIPE, shaders(1.05, None)),
    Row("record", "Recording, ns", "record.time", EXECUTING + RADV, each("<=", 1.10)),
    Row("record-tail", "Recording on a driver with 128 bytes of push constants, ns", "record.tail",
        compiled.table("radv"), tail),
    Row("record-calls", "Calls that the layer makes while recording, and draws recorded", "record.calls",
        ["new-direct", "old", "old-sets"], each("<=", 0, is_ratio=False), countable=False, counts_calls=True),
    Row("write", "Writing a descriptor, ns", "write.time", EXECUTING + RADV, each("<=", 1.0)),
    Row("threads", "Writing a descriptor, ns with one thread and with two", "write.threads", ["new-direct", "old"],
        scaling, countable=False, needs_two_cores=True),
    Row("pipeline", "Creating a pipeline, ns", "pipeline.create", LAVAPIPE + RADV, pipelines),
    Row("pipeline-robust", "Creating a pipeline with robustness, ns", "pipeline.robust", RADV,
        lambda _, figures: figures),
    # Lavapipe's pipeline caches hold nothing.
    Row("cache", "Pipeline cache in a second run, and pipelines created", "cache", RADV, each("<=", 0, is_ratio=False),
        countable=False),
    Row("rewriter", "Rewriter, MB/s", "rewriter", ["new-direct", "new-table"], megabytes_per_second, countable=False),
    Row("growth", "Rewriter, ns per byte, against the large module", "rewriter", ["new-direct", "new-table"], growth),
    Row("idle", "A device without the extensions, and its commands", "idle", ["new-auto", "old"],
        each("<=", 0, is_ratio=False), countable=False),
]
