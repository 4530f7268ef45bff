#!/usr/bin/env bash
# Checks the format and style of all code. With --fix, formats it instead.
set -euo pipefail
cd "$(dirname "$0")/.."
dotnet tool restore --verbosity quiet
sources=(Workflow.FSharp tests scripts)

if [ "${1:-}" = --fix ]; then
  dotnet format Workflow.sln
  dotnet fantomas "${sources[@]}"
  exit
fi

dotnet format Workflow.sln --verify-no-changes
dotnet fantomas --check "${sources[@]}"
for target in Workflow.FSharp/*/*.fsproj tests/*/*.fsproj 'scripts/**/*.fsx'; do
  dotnet fsharplint lint "$target"
done
