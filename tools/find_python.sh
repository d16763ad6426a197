#!/bin/sh
# Print the first of these Pythons that Netwright's libraries have wheels for, or say why none will do.
# Without arguments, it tries the usual names. It is a shell script because there may be no Python to run it.
set -u

# For example: cpython 3.12 Linux x86_64 64 glibc ensurepip. Python 2 can run it too.
DESCRIBE='
import platform, struct, sys
try:
    venv = __import__("ensurepip").__name__
except ImportError:
    venv = "bare"
version = "%d.%d%s" % (sys.version_info[0], sys.version_info[1], "t" * ("t" in getattr(sys, "abiflags", "")))
print(" ".join([platform.python_implementation().lower(), version, platform.system(), platform.machine(),
    str(8 * struct.calcsize("P")), platform.libc_ver()[0] or "other", venv]))
'

# Prints nothing if this description is of a Python that will do.
objection() {
    case "$1 $2" in
        "cpython 3.11" | "cpython 3.12" | "cpython 3.13" | "cpython 3.14") ;;
        cpython*t) echo "is a free-threaded build" && return ;;
        cpython*) echo "is Python $2" && return ;;
        *) echo "is $1, not CPython" && return ;;
    esac
    case "$3 $4 $5 $6" in
        "Linux x86_64 64 glibc" | "Linux aarch64 64 glibc" | "Darwin arm64 64 "*) ;;
        "Darwin x86_64 64 "*) [ "$2" = 3.14 ] && echo "is Python 3.14, for which Numba has no wheel on an Intel Mac" && return ;;
        Linux*other | Linux*musl) echo "is for a Linux without glibc, such as Alpine, for which there are no wheels" && return ;;
        Windows*) echo "is for Windows, where you install with: py -m pip install ." && return ;;
        *) echo "is for $3 on $4 ($5-bit), for which there are no wheels" && return ;;
    esac
    [ "$7" = ensurepip ] || echo "cannot make a virtual environment (on Debian or Ubuntu: apt install python$2-venv)"
}

tried=""
if [ $# = 0 ]; then
    set -- python3 python3.13 python3.12 python3.11 python3.14 python
    for program in "${PYENV_ROOT:-${HOME:-}/.pyenv}"/versions/3.1[1-4]*/bin/python; do
        [ -x "$program" ] && set -- "$@" "$program"
    done
else
    command -v "$1" >/dev/null || tried="  $1 was not found.
"
fi

for program in "$@"; do
    command -v "$program" >/dev/null || continue
    description=$("$program" -c "$DESCRIBE" 2>/dev/null </dev/null) || description=""
    # shellcheck disable=SC2086
    [ -n "$description" ] && reason=$(objection $description) || reason="does not run"
    [ -z "$reason" ] && echo "$program" && exit 0
    tried="$tried  $program $reason.
"
done

echo "Netwright needs Python 3.11 to 3.14, on 64-bit Linux or macOS, and found none that will do.
${tried}Install one, or name one: make PYTHON=/path/to/python3.13" >&2
exit 1
