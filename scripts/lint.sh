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

# The scripts need no project, so they are checked while the projects are.
(dotnet fantomas --check "${sources[@]}" && dotnet fsharplint lint 'scripts/**/*.fsx') &
scripts=$!
dotnet format Workflow.sln --verify-no-changes
for project in Workflow.FSharp/*/*.fsproj tests/*/*.fsproj; do
  dotnet fsharplint lint "$project"
done
wait "$scripts"
