"""Drives a deqp-vk process: lists cases, runs them, and carries on after a crash or a hang."""

from __future__ import annotations

import queue
import re
import subprocess
import tempfile
import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Iterator, Sequence

CASE_START = re.compile(r"Test case '(.+)'\.\.$")
CASE_END = re.compile(r"  (Pass|Fail|NotSupported|Waiver|\w+Warning|\w+Error|Crash|Timeout|DeviceLost) \((.*)")
SOURCE_POSITION = re.compile(r" at \S+\.(?:[ch]pp|inl):\d+")
VALIDATION_ERROR = re.compile(r"Validation Error: \[ (\S+) \]")


class DeqpError(Exception):
    """deqp-vk cannot run any case, so there is no case to blame."""


@dataclass
class Result:
    case: str
    status: str = ""
    reason: str = ""
    output: list[str] = field(default_factory=list)

    def validation_errors(self) -> set[str]:
        return {name for line in self.output for name in VALIDATION_ERROR.findall(line)}


def read_lines(stream: IO[str], lines: queue.Queue[str | None]) -> None:
    for line in stream:
        lines.put(line.rstrip("\n"))
    lines.put(None)


@dataclass
class Deqp:
    program: Path
    shader_cache: Path
    log: Path
    timeout: float
    launcher: Sequence[str] = ()

    def command(self, *options: str) -> list[str]:
        # The CTS finds its data relative to the working directory, which is a scratch folder here.
        return [*self.launcher, str(self.program), f"--deqp-archive-dir={self.program.parent}",
                f"--deqp-log-filename={self.log}", *options]

    def list_cases(self, patterns: Sequence[str]) -> list[str]:
        command = self.command("--deqp-runmode=stdout-caselist", "--deqp-case=" + ",".join(patterns))
        listing = subprocess.run(command, capture_output=True, text=True, check=False)
        if listing.returncode != 0:
            raise DeqpError(f"{self.program} cannot list its cases:\n{listing.stdout}{listing.stderr}")
        return re.findall(r"^TEST: (\S+)$", listing.stdout, re.MULTILINE)

    def run_cases(self, cases: Sequence[str]) -> Iterator[Result]:
        """Yields one result for each case, in as many processes as that takes."""
        remaining = dict.fromkeys(cases)
        while remaining:
            for result in self.run_process(list(remaining)):
                del remaining[result.case]
                yield result

    def run_process(self, cases: Sequence[str]) -> Iterator[Result]:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "cases.txt").write_text("".join(case + "\n" for case in cases))
            command = self.command("--deqp-caselist-file=cases.txt", "--deqp-log-images=disable",
                                   "--deqp-log-shader-sources=disable", "--deqp-shadercache-truncate=disable",
                                   f"--deqp-shadercache-filename={self.shader_cache}")
            with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                                  errors="replace") as process:
                try:
                    yield from self.follow(process)
                finally:
                    process.kill()

    def follow(self, process: subprocess.Popen[str]) -> Iterator[Result]:
        """A result is held back until the next case starts, so that a fault at exit has a case to count against."""
        lines: queue.Queue[str | None] = queue.Queue()
        threading.Thread(target=read_lines, args=(process.stdout, lines), daemon=True).start()
        current = Result("")
        try:
            while (line := lines.get(timeout=self.timeout)) is not None:
                if start := CASE_START.match(line):
                    if current.case:
                        yield current
                    current = Result(start[1], output=[] if current.case else current.output)
                elif not current.status and (end := CASE_END.match(line)):
                    current.status, current.reason = end[1], SOURCE_POSITION.sub("", end[2].removesuffix(")"))
                elif line:
                    current.output.append(line)
            code = process.wait(self.timeout)
            # deqp-vk exits with 1 when a case has failed.
            if not current.status or code not in (0, 1):
                current.status, current.reason = "Crash", f"exit status {code}"
        except (queue.Empty, subprocess.TimeoutExpired):
            current.status, current.reason = "Timeout", f"silent for {self.timeout:g} s"
        if not current.case:
            raise DeqpError(f"{self.program} ran no case ({current.reason}):\n" + "\n".join(current.output))
        yield current
