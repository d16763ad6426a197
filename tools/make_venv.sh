#!/bin/sh
# Make .venv in the current folder, unless a sound one is there. PYTHON, if it is set, names the Python to use.
set -eu
finder="$(dirname "$0")/find_python.sh"

installation() {
    "$1" -c 'import os, sys; print(os.path.realpath(sys.base_prefix), sys.version)'
}

# Its Python must suit, still find its packages, and be the one asked for; and the folder must not have moved.
is_sound() {
    sh "$finder" .venv/bin/python &&
        .venv/bin/python -c 'import pip' &&
        grep -F " $(pwd -P)/.venv" .venv/pyvenv.cfg &&
        { [ -z "${PYTHON:-}" ] || [ "$(installation "$PYTHON")" = "$(installation .venv/bin/python)" ]; }
}

is_sound >/dev/null 2>&1 && exit 0

python=$(sh "$finder" ${PYTHON:+"$PYTHON"})
# The Python that was found may be that of an activated .venv, which is about to go.
python=$("$python" -c 'import sys; print(sys._base_executable)')
echo "Making .venv with $python"
rm -rf .venv
"$python" -m venv .venv
