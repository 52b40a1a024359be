"""Lists skipped tests with their reasons, and the totals, from ctest's JUnit report.

A program that holds several cases prints a line for each: "PASS name", "FAIL name" or "SKIP name: reason".
Any other skipped test gives its reason as its last line of output.
"""

import re
import sys
from collections import Counter, defaultdict
from xml.etree import ElementTree

CASE_LINE = re.compile(r"^(PASS|FAIL|SKIP) ([\w./-]+)(?:: (.*)| \(.*\))?$", re.MULTILINE)


def outcomes(test: ElementTree.Element) -> list[tuple[str, str, str]]:
    """Returns (PASS, FAIL or SKIP; the case's name; the reason) for each case of one ctest test."""
    output = test.findtext("system-out") or ""
    cases: list[tuple[str, str, str]] = CASE_LINE.findall(output)
    skipped = test.find("skipped")
    if skipped is not None and skipped.get("message", "").startswith("SKIP_"):
        last_line = output.strip().rpartition("\n")[2]
        return cases or [("SKIP", "", last_line or "no reason given")]
    if test.get("status") != "run":
        return cases if any(case[0] == "FAIL" for case in cases) else cases + [("FAIL", "", "")]
    return cases or [("PASS", "", "")]


def main() -> None:
    totals: Counter[str] = Counter()
    skips: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))  # reason, case: configurations
    for test in ElementTree.parse(sys.argv[1]).iter("testcase"):
        name = test.get("name", "")
        for outcome, case, reason in outcomes(test):
            totals[outcome] += 1
            if outcome == "SKIP":
                stem, _, configuration = name.rpartition(".")
                skips[reason][case or stem].add(configuration)
            elif outcome == "FAIL":
                print(f"Failed: {name} {case}")
    for reason, cases in sorted(skips.items()):
        print(f"Skipped: {reason}")
        for case, configurations in sorted(cases.items()):
            print(f"    {case} ({', '.join(sorted(configurations))})")
    print(f"{totals['PASS']} passed, {totals['FAIL']} failed, {totals['SKIP']} skipped")


if __name__ == "__main__":
    main()
