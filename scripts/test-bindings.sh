#!/usr/bin/env bash
# Installs the C library and the wheel in a temporary folder, and tests them there. It needs cc,
# gfortran and pkg-config, and a PYTHON with SciPy and its tests, pip, pytest, networkx and igraph.
# Under the tag mpi it runs only the C programs, one of them on three ranks.
set -euo pipefail
cd "$(dirname "$0")/.."
python=${PYTHON:-python3} tags=${TAGS:-}
tmp=$(mktemp -d)
trap 'rm -rf "$tmp"' EXIT

make install-lib wheel PREFIX="$tmp/prefix" TAGS="$tags" PYTHON="$python"
cp -R bindings/c/examples bindings/c/tests dist/scorekernel-*.whl "$tmp"
cp -R bindings/python/tests "$tmp/python"
awk '/^```/ { on = $0 == "```python"; next } on' README.md docs/*.md >"$tmp/manual.py"
cd "$tmp"

read -ra flags <<<"$(PKG_CONFIG_PATH=$tmp/prefix/lib/pkgconfig pkg-config --cflags --libs scorekernel)"
strict=(-Wall -Wextra -Werror -O1)
for source in examples/*.c tests/calls.c; do
  echo "$source"
  cc "${strict[@]}" "$source" "${flags[@]}" -lm -pthread
  ./a.out
done
gfortran "${strict[@]}" examples/chain.f90 "${flags[@]}"
./a.out

if [[ $tags == *mpi* ]]; then
  mpicc "${strict[@]}" tests/ranks.c "${flags[@]}" -lm
  # Open MPI reads these, and keeps to shared memory and the loopback.
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1 \
    OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo mpirun --host localhost:3 -n 3 ./a.out
  exit
fi

"$python" -m pip install --quiet --no-index --no-deps --target site ./*.whl
export PYTHONPATH=$tmp/site
"$python" manual.py
"$python" -m pytest -q python
