# shellcheck shell=bash disable=SC2034
# Locations and messages that the development scripts share.

cache=${XDG_CACHE_HOME:-$HOME/.cache}/heapshim
host_libraries=/usr/lib/x86_64-linux-gnu
sid_libraries=$cache/sid$host_libraries
sid_linker=$sid_libraries/ld-linux-x86-64.so.2
# SDL3 links to a private library of PulseAudio. The host's folder comes last, for lavapipe 25.0.7's LLVM.
sid_library_path=$sid_libraries:$sid_libraries/pulseaudio:$host_libraries
arm64_root=$cache/sid-arm64
arm64_libraries=$arm64_root/usr/lib/aarch64-linux-gnu

progress() {
    echo "==> $*" >&2
}

fail() {
    echo "${0##*/}: $*" >&2
    exit 2
}
