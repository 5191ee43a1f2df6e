# Sourced by the launchers. Sets $root and $bin, and defines `prepare EXTRAS`, which creates the
# virtual environment on first use and installs again whenever pyproject.toml has changed.
# NNLD_PYTHON picks the interpreter, NNLD_VENV the folder.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=${NNLD_VENV:-$root/.venv}

# Windows, under Git Bash, has the programs of an environment in Scripts.
case $OSTYPE in
    msys* | cygwin*) bin=$venv/Scripts ;;
    *) bin=$venv/bin ;;
esac

find_python() {
    local candidate
    for candidate in ${NNLD_PYTHON:-python3 python3.13 python3.12 python3.11 python}; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    echo "error: nnld needs Python 3.11 or later; set NNLD_PYTHON to such an interpreter" >&2
    return 2
}

prepare() {
    local stamp=$venv/installed-$1 python
    # The dev extra includes all the others.
    if cmp -s "$root/pyproject.toml" "$stamp" || cmp -s "$root/pyproject.toml" "$venv/installed-dev"
    then
        return
    fi
    echo "Installing nnld[$1] in $venv (once; it takes a minute or two)" >&2
    if [ ! -x "$bin/pip" ]; then
        python=$(find_python)
        "$python" -m venv "$venv" >&2
    fi
    "$bin/python" -m pip install --quiet --disable-pip-version-check -e "$root[$1]" >&2
    cp "$root/pyproject.toml" "$stamp"
}
