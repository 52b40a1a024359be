"""What a library needs and offers, read with binutils."""

import re
from pathlib import Path

from user import UserTest

ENTRY_POINTS = ["vkNegotiateLoaderLayerInterfaceVersion"]
MAX_STRIPPED_SIZE = 600 * 1024


def assert_small(test: UserTest, library: Path, tool_prefix: str = "") -> None:
    stripped = test.folder / "stripped"
    test.execute(f"{tool_prefix}strip", "-o", stripped, library)
    test.assertLess(stripped.stat().st_size, MAX_STRIPPED_SIZE)


def assert_only_prefixed_names(test: UserTest, archive: Path, nm: str = "nm", prefix: str = "heapshim_") -> None:
    names = test.execute(nm, "--extern-only", "--defined-only", "--format=just-symbols", archive).out.split()
    test.assertIn(f"{prefix}wrap", names)
    # 32-bit x86 code shares the compiler's own helpers with the program. LLVM lists the members' names too.
    test.assertEqual([name for name in names if not name.startswith((prefix, "__x86.")) and name[-1] != ":"], [])


def assert_good_elf_guest(test: UserTest, library: Path, entry_points: list[str] = ENTRY_POINTS) -> None:
    dynamic = test.execute("readelf", "--dynamic", library).out
    test.assertEqual(re.findall(r"\(NEEDED\).*\[(.*)\]", dynamic), ["libc.so.6"])
    test.assertNotRegex(dynamic, "RPATH|RUNPATH|TEXTREL|NODELETE")
    exports = test.execute("nm", "--dynamic", "--defined-only", "--just-symbols", library).out
    test.assertEqual(exports.split(), entry_points)
    assert_small(test, library)


def assert_good_windows_guest(test: UserTest, library: Path) -> None:
    headers = test.execute("x86_64-w64-mingw32-objdump", "--private-headers", library).out
    imports = {name.lower() for name in re.findall(r"DLL Name: (\S+)", headers)}
    test.assertEqual(imports, {"advapi32.dll", "kernel32.dll", "msvcrt.dll"})
    names = headers.partition("[Ordinal/Name Pointer] Table\n")[2].partition("\n\n")[0]
    test.assertEqual(re.findall(r"\] (\S+)", names), ENTRY_POINTS)
    assert_small(test, library, "x86_64-w64-mingw32-")
