#!/usr/bin/env bash
# Runs a command with the kernel and all models compiled under AddressSanitizer, UBSan and the bounds checks
# of libstdc++. The first finding aborts it. These libraries are cached apart from the ordinary ones.
#
#   scripts/sanitized.sh .venv/bin/pytest --capture=sys tests/backends/nest/test_inputs.py
#
# Without --capture=sys, pytest would swallow the report. This needs g++, and a NEST without MPI.
set -euo pipefail
compiler=${CXX:-g++}
checks="-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS -g1"

# Python is not built with the sanitizer, which must be loaded first, and must find libstdc++ to follow
# exceptions. The compiler itself would only be slowed by it.
preload="$($compiler -print-file-name=libasan.so) $($compiler -print-file-name=libstdc++.so)"
export CXX="env -u LD_PRELOAD $compiler $checks"
export NESTSPEC_CPU_FLAGS="-O1 ${NESTSPEC_CPU_FLAGS:--march=native}"  # -O3 compiles far longer
export ASAN_OPTIONS=abort_on_error=1:detect_leaks=0                    # Python frees little at its end
export UBSAN_OPTIONS=abort_on_error=1:print_stacktrace=1
LD_PRELOAD=$preload exec "$@"
