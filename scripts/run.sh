#!/usr/bin/env bash
# Builds Porekin into artifacts/porekin, then runs an .fsx script or, headless, a notebook against that build.
# Usage: scripts/run.sh FILE [ARGUMENT...]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
file=$(realpath "${1:?Give a script or a notebook, such as scripts/kn-sweep.fsx}")
shift

if [ -z "${POREKIN_BUILT:-}" ]; then
  dotnet publish "$root/Workflow.FSharp/Cli" -c Release -o "$root/artifacts/porekin" --verbosity quiet >&2
fi

if [[ $file == *.ipynb ]]; then
  cd "$(dirname "$file")"
  dotnet tool restore --verbosity quiet >&2
  output="$root/artifacts/$(basename "$file")"
  dotnet repl --run "$file" --default-kernel fsharp --exit-after-run --output-path "$output"
  echo "The notebook with its output is $output"
else
  dotnet fsi "$file" "$@"
fi
