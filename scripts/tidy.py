"""Runs clang-tidy in parallel, once per file. Usage: tidy.py BUILD_DIR FILE..."""

import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


def first_commands(build: Path) -> list[dict[str, str]]:
    """Keeps one compile command per file: clang-tidy would repeat itself for each sanitizer's copy."""
    commands: dict[str, dict[str, str]] = {}
    entries = json.loads((build / "compile_commands.json").read_text())
    for entry in sorted(entries, key=lambda entry: "-fsanitize" in entry["command"]):
        commands.setdefault(entry["file"], entry)
    return list(commands.values())


def file_is_clean(database: str, file: str) -> bool:
    command = ["clang-tidy", "--quiet", "-p", database, "--extra-arg=-Wno-unknown-warning-option", file]
    # The analyser's own budget of paths for a function, three times this one, doubles the time.
    if not os.environ.get("HEAPSHIM_TEST_FULL"):
        command += [f"--extra-arg={word}" for word in ("-Xclang", "-analyzer-config", "-Xclang", "max-nodes=75000")]
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode != 0:
        print(result.stdout or result.stderr, end="", flush=True)
    return result.returncode == 0


def main() -> int:
    commands = first_commands(Path(sys.argv[1]))
    # Code for another system can be parsed only with that system's headers.
    files = [file for file in sys.argv[2:] if os.path.abspath(file) in {entry["file"] for entry in commands}
             or "<windows.h>" not in Path(file).read_text()]
    for file in sorted(set(sys.argv[2:]) - set(files)):
        print(f"{file}: not analysed, since it needs the Windows headers")
    files.sort(key=os.path.getsize, reverse=True)
    with tempfile.TemporaryDirectory() as database, ThreadPoolExecutor(os.cpu_count()) as pool:
        (Path(database) / "compile_commands.json").write_text(json.dumps(commands))
        results = list(pool.map(lambda file: file_is_clean(database, file), files))
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
