#!/usr/bin/env python3
"""Stands in for deqp-vk in the runner's tests. A case's name says how it behaves."""

import os
import signal
import sys
import time
from fnmatch import fnmatchcase
from pathlib import Path

PREFIX = "dEQP-VK.binding_model.descriptor_heap."
NAMES = ["pass_first", "crash", "fail", "hang", "unsupported", "invalid", "pass_last"]
VERDICTS = {"fail": "Fail (got 0 at vktFake.cpp:12)", "unsupported": "NotSupported (no second queue)"}

options = dict(argument.split("=", 1) for argument in sys.argv[1:])
if options.get("--deqp-runmode") == "stdout-caselist":
    for case in (PREFIX + name for name in NAMES):
        if any(fnmatchcase(case, pattern) for pattern in options["--deqp-case"].split(",")):
            print("TEST:", case)
    sys.exit(0)

if os.environ.get("FAKE_DEQP") == "no_driver":
    sys.exit("FATAL ERROR: no driver")
for case in Path(options["--deqp-caselist-file"]).read_text().split():
    name = case.removeprefix(PREFIX)
    print(f"\nTest case '{case}'..", flush=True)
    if name == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    if name == "hang":
        time.sleep(600)
    if name == "invalid":
        print("Validation Error: [ VUID-fake-00001 ] | MessageID = 0x1")
    print("  " + VERDICTS.get(name, "Pass (Pass)"), flush=True)
if os.environ.get("FAKE_DEQP") == "crash_at_exit":
    os.kill(os.getpid(), signal.SIGKILL)
