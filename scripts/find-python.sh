#!/bin/sh
# Prints the first Python on the PATH for which NEST has a wheel. The range is that of pyproject.toml.
fits='import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 14))'
for python in python3 python3.13 python3.12 python3.11 python; do
    if "$python" -c "$fits" 2>/dev/null; then
        if "$python" -c 'import ensurepip' 2>/dev/null; then
            [ "$(uname -m)" = x86_64 ] ||
                echo "NEST 3.10 has no wheel for Linux on $(uname -m), so pip will have to compile it." >&2
            echo "$python"
            exit
        fi
        echo "$python cannot make an environment; on Debian and Ubuntu: apt-get install $python-venv" >&2
    fi
done
echo "nestspec needs Python 3.11, 3.12 or 3.13, for which NEST 3.10 has wheels." >&2
echo "Install one, or name yours, as in: make PYTHON=/opt/python3.12/bin/python" >&2
exit 1
