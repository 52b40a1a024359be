"""Reads a list of expected CTS results, and says how a run differs from it. docs/conformance.md has the format."""

from __future__ import annotations

from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Sequence

from deqp import Result
from groups import find_patterns, matches

VERSION_LINE = "version 1"
STATUSES = ("NotSupported", "Fail", "QualityWarning", "CompatibilityWarning", "Crash", "Timeout")


class ExpectationError(Exception):
    pass


@dataclass
class Rule:
    kind: str
    cases: str
    detail: str

    def matches(self, kind: str, case: str, detail: str) -> bool:
        return kind == self.kind and fnmatchcase(case, self.cases) and fnmatchcase(detail, self.detail)


@dataclass
class Expectations:
    rules: list[Rule] = field(default_factory=list)
    pass_counts: dict[str, int] = field(default_factory=dict)

    def read(self, path: Path, including: Sequence[Path] = ()) -> None:
        if path.resolve() in including:
            raise ExpectationError(f"{path} includes itself")
        lines = [(number, line.strip()) for number, line in enumerate(path.read_text("utf-8-sig").splitlines(), 1)]
        lines = [(number, line) for number, line in lines if line and not line.startswith("#")]
        if not lines or lines[0][1] != VERSION_LINE:
            raise ExpectationError(f"{path}: the first line must be '{VERSION_LINE}'")
        for number, line in lines[1:]:
            kind, cases, detail = (line.split(None, 2) + ["", ""])[:3]
            if kind == "include" and cases:
                self.read(path.parent / cases, [*including, path.resolve()])
            elif kind == "Pass" and detail.isdigit():
                self.pass_counts[cases] = int(detail)
            elif kind in (*STATUSES, "Validation") and detail:
                self.rules.append(Rule(kind, cases, detail))
            else:
                raise ExpectationError(f"{path}:{number}: expected 'include FILE', 'Pass CASES COUNT', 'Validation "
                                       f"CASES ID', or 'STATUS CASES REASON' with one of {', '.join(STATUSES)}")

    def allows(self, kind: str, case: str, detail: str) -> bool:
        return any(rule.matches(kind, case, detail) for rule in self.rules)

    def case_surprises(self, result: Result) -> list[str]:
        surprises = [f"Validation {name}" for name in sorted(result.validation_errors())
                     if not self.allows("Validation", result.case, name)]
        if result.status != "Pass" and not self.allows(result.status, result.case, result.reason):
            surprises.insert(0, f"{result.status} ({result.reason})")
        return surprises

    def count_surprises(self, results: Sequence[Result], names: Sequence[str]) -> list[str]:
        """The counts keep a broad NotSupported rule from hiding a case that used to pass."""
        surprises = []
        for name in dict.fromkeys([*names, *find_patterns(names)]):
            if name not in self.pass_counts:
                continue
            passed = sum(result.status == "Pass" and matches(result.case, name) for result in results)
            if passed != self.pass_counts[name]:
                surprises.append(f"{name}: {passed} cases pass, expected {self.pass_counts[name]}")
        return surprises
