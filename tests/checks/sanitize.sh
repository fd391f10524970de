#!/usr/bin/env bash
# Runs the tests on a build with AddressSanitizer and UBSan. Needs Linux, gcc, and the project's build and
# test dependencies. Arguments go to pytest. The build is made in build/sanitize and reused.
set -euo pipefail
cd "$(dirname "$0")/../.."
copy=$PWD/build/sanitize
mkdir -p "$copy"
git ls-files -z | xargs -0 cp --parents --preserve=timestamps --target-directory="$copy"
cd "$copy"

# These flags must come last to prevail. Python's own -fwrapv would hide signed overflow.
cat > cc <<'END'
#!/bin/sh
exec gcc "$@" -O1 -g1 -fno-wrapv -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all
END
chmod +x cc
CC=$PWD/cc LDSHARED="$PWD/cc -shared" python setup.py -q build_ext --inplace

# Python itself is not instrumented, so the runtime is loaded first, with the C++ library that matplotlib's
# exceptions need. Leaks are not reported, as the interpreter frees little when it exits.
preload="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so.6)"
export ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1
export PYTHONMALLOC=malloc PYTHONPATH=$PWD/src
LD_PRELOAD=$preload exec python -m pytest --capture=sys "$@"
