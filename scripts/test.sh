#!/usr/bin/env bash
# Installs what the tests need, builds everything and runs them. Most of the core's run with its bounds checks on.
# --quick leaves out those checks and the slow tests. --lint also runs the linters, in the time that the tests leave idle.
# Other arguments go to `dotnet test`, such as --filter Mpi.
set -euo pipefail
cd "$(dirname "$0")/.."

# Compilers and tests are too short-lived to win back the cost of the JIT's profiling. The command does without it too.
export DOTNET_TieredPGO=0

# These run while the code builds.
installs=()
packages=(mpich openmpi-bin chromium procps iproute2 python3-numpy python3-scipy python3-h5py python3-pil python3-tifffile python3-vtk9
  python3-nibabel python3-netcdf4 python3-mrcfile teem-apps)
if command -v dpkg-query >/dev/null; then
  missing=()
  for package in "${packages[@]}"; do
    [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *"ok installed" ]] || missing+=("$package")
  done
  if [ ${#missing[@]} -gt 0 ]; then
    as_root=()
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null &
    installs+=($!)
  fi
else
  echo "This is not Debian, so install the equivalents of these yourself: ${packages[*]}" >&2
fi

# Debian has none of these, so the tests that need them are skipped without micromamba.
if command -v micromamba >/dev/null && [ ! -x artifacts/conda/bin/prterun ]; then
  micromamba create --quiet --yes --prefix "$PWD/artifacts/conda" --channel conda-forge python=3.12 cantera coolprop 'openmpi>=5' >/dev/null &
  installs+=($!)
fi

dotnet tool restore --verbosity quiet
dotnet publish Workflow.FSharp/Cli -c Release -o artifacts/porekin --verbosity quiet
dotnet build Workflow.sln -c Release --verbosity quiet
for install in "${installs[@]}"; do
  wait "$install"
done
if [ "${1:-}" = --quick ]; then
  shift
  [[ " $* " == *" --filter "* ]] || set -- --filter 'Speed!=Slow' "$@"
  exec dotnet test Workflow.sln -c Release --no-build -m:1 "$@"
fi

rm -rf artifacts/packages
dotnet pack Workflow.sln -c Release --no-build -o artifacts/packages --verbosity quiet

if [ "${1:-}" = --lint ]; then
  shift
  nice -n 19 scripts/lint.sh >artifacts/lint.log 2>&1 &
  lint=$!
fi

# The long tests of accuracy and convergence test the physics rather than the pointers, so they take the usual build.
# The sweep is tested in both.
long='FullyQualifiedName~ReferenceTests|FullyQualifiedName~DiffusionTests|FullyQualifiedName~Core.Tests.Scan'
long+='|FullyQualifiedName~BlockTests|FullyQualifiedName~ConvergenceTests|FullyQualifiedName~OneSpeedTests|FullyQualifiedName~The_tensor_is_symmetric'
others=${long//'~'/'!~'}
usual=(--filter "FullyQualifiedName!~Core.Tests|FullyQualifiedName~SweepTests|(Speed=Slow&($long))")
checked=(--filter "Speed!=Slow|(${others//'|'/'&'})")
if [ $# -gt 0 ]; then
  usual=("$@")
  checked=("$@")
fi

dotnet test Workflow.sln -c Release --no-build -m:1 "${usual[@]}"
POREKIN_BOUNDS_CHECKS=1 dotnet test tests/Porekin.Core.Tests -c Release -p:BoundsChecks=true -p:RunAnalyzers=false \
  --artifacts-path artifacts/checked "${checked[@]}"

if [ -n "${lint:-}" ] && ! wait "$lint"; then
  cat artifacts/lint.log
  exit 1
fi
