#!/usr/bin/env bash
# Installs a NEST with MPI into a virtual environment: scripts/mpi-nest.sh .venv-mpi
# The NEST on PyPI has no MPI, so this builds its source package once and keeps the wheel in the cache.
set -euo pipefail

python="$1/bin/python"
version=3.10.0
packages=(g++ libopenmpi-dev openmpi-bin libgsl-dev libboost-dev libltdl-dev)

has_all() {
  command -v mpicxx > /dev/null && command -v mpirun > /dev/null &&
    printf '#include <%s>\n' mpi.h ltdl.h gsl/gsl_odeiv.h boost/version.hpp | mpicxx -x c++ -E - > /dev/null 2>&1
}

if ! has_all && command -v apt-get > /dev/null; then
  as_root=()
  [ "$(id -u)" = 0 ] || as_root=(sudo -n)
  "${as_root[@]}" apt-get update -qq &&
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${packages[@]}" > /dev/null || true
fi
if ! has_all; then
  echo "Building NEST with MPI needs MPI, GSL, Boost and libltdl. On Debian and Ubuntu:" >&2
  echo "    sudo apt-get install ${packages[*]}" >&2
  exit 1
fi

build=$({ "$python" -VV; mpirun --version; mpicxx --version; uname -m; } | cksum | cut -d' ' -f1)
wheels="${NESTSPEC_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/nestspec}/nest-$version-mpi-$build"
if [ ! -d "$wheels" ]; then
  echo "Building NEST $version with MPI. This is done once, and takes about 15 minutes on 2 cores."
  mkdir -p "$wheels.unfinished"
  "$python" -m pip wheel --quiet --no-deps --no-cache-dir --no-binary nest-simulator "nest-simulator==$version" \
    --config-settings cmake.define.with-mpi=ON --wheel-dir "$wheels.unfinished"
  mv "$wheels.unfinished" "$wheels"
fi
"$python" -m pip install --quiet --no-deps --force-reinstall "$wheels"/nest_simulator-*.whl
