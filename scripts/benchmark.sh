#!/usr/bin/env bash
# Builds Porekin and benchmarks it, beside the other programs whose executables are given. See docs/performance.md.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
dotnet publish "$root/Workflow.FSharp/Cli" -c Release -o "$root/artifacts/porekin" --verbosity quiet >&2
dotnet build "$root/tests/Porekin.Benchmarks" -c Release -o "$root/artifacts/benchmarks" --verbosity quiet >&2
exec "$root/artifacts/benchmarks/Porekin.Benchmarks" --porekin "$root/artifacts/porekin/porekin" "$@"
