"""Writes a header with a hash of the rewriter's sources: fingerprint.py HEADER FOLDER

Remembered module identifiers go stale with it, so that a mended rewriter never gets the output of an older one.
"""
import hashlib
import sys
from pathlib import Path

digest = hashlib.sha256()
for source in sorted(Path(sys.argv[2]).rglob("*.[ch]")):
    digest.update(source.read_bytes().replace(b"\r\n", b"\n"))
Path(sys.argv[1]).write_text(f'#define REWRITER_FINGERPRINT "{digest.hexdigest()}"\n')
