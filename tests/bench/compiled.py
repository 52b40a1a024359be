"""The rows that compare compiled code: what each vendor's statistics are called, and the targets."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path
from statistics import geometric_mean
from typing import Iterator

MEASURES = INSTRUCTIONS, REGISTERS, MEMORY, CYCLES = "Instructions", "Registers", "Memory instructions", "Cycles"

# Each measure is the sum of the statistics named.
STATISTICS = {
    "radv": {INSTRUCTIONS: ["Instructions"], REGISTERS: ["Pre-Sched VGPRs"], MEMORY: ["VMEM", "SMEM"],
             CYCLES: ["Latency"]},
    "nvk": {INSTRUCTIONS: ["Instruction count"], REGISTERS: ["Number of GPRs"], MEMORY: ["NAK memory instructions"],
            CYCLES: ["Static cycle count"]},
    "turnip": {INSTRUCTIONS: ["Instruction Count"], REGISTERS: ["Registers used"],
               MEMORY: ["cat5 instructions", "cat6 instructions"],
               CYCLES: ["Instruction Count", "Estimated cycles stalled on SS", "Estimated cycles stalled on SY"]},
    "anv": {INSTRUCTIONS: ["Instructions"], REGISTERS: ["Max live registers"], MEMORY: ["SENDs"], CYCLES: ["Cycles"]},
    "asahi": {INSTRUCTIONS: ["Instructions"], REGISTERS: ["GPRs"]},
}
STATISTICS["arc"] = STATISTICS["anv"]
# NVK has no statistic for these. Loads from its constant banks are left out, as Turnip's constant registers are.
NAK_MEMORY_INSTRUCTION = re.compile(r"\s(?:ld|st|atom|suld|sust|suatom|tex|tld|tld4|txd|txq)\.")

CONFIGURATIONS = ["radv-direct", "radv-table", "radv-sets", "nvk-direct", "nvk-table", "nvk-sets", "turnip-mixed",
                  "turnip-table", "turnip-sets", "anv-table", "anv-sets", "arc-direct", "arc-table", "arc-sets",
                  "asahi-sets"]
UNIFORM_BUFFER_SHADERS = ("uniforms.", "d3d_flat.")


@dataclass(frozen=True)
class Target:
    configurations: list[str]
    robust: bool | None  # None: either way
    statistic: str  # "mean" or "worst"
    bound: float
    measure: str = INSTRUCTIONS
    shaders: tuple[str, ...] = ("",)  # how their names begin
    label: str = "all shaders"


def table(driver: str) -> list[str]:
    """Table mode, in each backend."""
    return [f"{driver}-table", f"{driver}-sets"]


TARGETS = [
    Target(["radv-direct"], None, "worst", 1.10),
    Target(["radv-direct"], None, "worst", 1.10, shaders=("unmarked_",), label="only read, unmarked"),
    Target(["nvk-direct"], True, "worst", 1.10, CYCLES, UNIFORM_BUFFER_SHADERS, "uniform buffers"),
    Target(table("radv"), False, "mean", 1.15),
    Target(table("radv"), False, "worst", 1.35),
    Target(table("radv"), True, "mean", 1.30),
    Target(table("radv"), True, "worst", 1.6),
    Target(table("anv"), None, "worst", 1.5, CYCLES, UNIFORM_BUFFER_SHADERS, "uniform buffers"),
    Target(table("nvk") + table("turnip"), None, "mean", 1.30),
]


@dataclass
class Shader:
    name: str
    sides: tuple[dict[str, float], dict[str, float]] = field(default_factory=lambda: ({}, {}))  # layer, peer

    def values(self, driver: str, measure: str) -> list[float]:
        return [sum(side[name] for name in STATISTICS[driver][measure]) for side in self.sides]

    def ratio(self, driver: str, measure: str) -> float:
        """A count of none is taken as one, so that there is a ratio."""
        layer, peer = self.values(driver, measure)
        return max(layer, 1) / max(peer, 1)

    def widths(self) -> str:
        """Intel's counts are for its narrowest code, and so hide a shader that can no longer run wide."""
        layer, peer = (side.get("Max dispatch width") for side in self.sides)
        return f"at most SIMD{layer:.0f}, for {peer:.0f}" if layer != peer else ""


def read_shaders(lines: list[list[str]]) -> list[Shader]:
    shaders: dict[str, Shader] = {}
    for kind, name, side, *rest in (line for line in lines if line[0] in ("code", "statistic")):
        statistics = shaders.setdefault(name, Shader(name)).sides[int(side)]
        if kind == "statistic":
            statistics[rest[0]] = float(rest[1])
        else:
            assembly = Path(rest[0]).read_text(errors="replace").partition("==== NAK assembly")[2]
            statistics["NAK memory instructions"] = len(NAK_MEMORY_INSTRUCTION.findall(assembly))
    return list(shaders.values())


def describe(configuration: str, robust: bool, shaders: list[Shader], brief: bool) -> Iterator[str]:
    driver = configuration.partition("-")[0]
    measures = list(STATISTICS[driver])

    def line(name: str, cells: list[str], remark: str = "") -> str:
        return f"  {configuration:<12} {name:<22}{''.join(f'{cell:>21}' for cell in cells)}  {remark}".rstrip()

    if not brief:
        yield line("(layer, peer, ratio)", measures)
        for shader in shaders:
            yield line(shader.name, ["{:.0f} {:6.0f} {:5.2f}".format(*shader.values(driver, measure),
                                                                     shader.ratio(driver, measure))
                                     for measure in measures], shader.widths())
    yield line("geometric mean", [f"{geometric_mean(shader.ratio(driver, measure) for shader in shaders):.2f}"
                                  for measure in measures])
    for target in TARGETS:
        if configuration not in target.configurations or target.robust not in (None, robust):
            continue
        ratios = {shader.name: shader.ratio(driver, target.measure) for shader in shaders
                  if shader.name.startswith(target.shaders)}
        if ratios:
            worst = max(ratios, key=ratios.__getitem__)
            value = geometric_mean(ratios.values()) if target.statistic == "mean" else ratios[worst]
            yield (f"  {configuration:<12} {target.measure.lower()}, {target.label}, {target.statistic}"
                   f"{f' ({worst})' * (target.statistic == 'worst')}: {value:.2f} <= {target.bound:g} "
                   f"{'met' if round(value, 2) <= target.bound else 'MISSED'}")
