// Loads the build that scripts/run.sh makes. Outside this repository, use #r "nuget: Porekin" instead.
#I "../../artifacts/porekin"
#r "Porekin.Core.dll"
#r "Porekin.Workflow.dll"
#r "Deedle.dll"
#r "DynamicObj.dll"
#r "Giraffe.ViewEngine.dll"
#r "Plotly.NET.dll"

open System
open System.IO

let root: string = Path.GetFullPath(Path.Combine(__SOURCE_DIRECTORY__, "..", ".."))

/// The program's full path, if it is on the PATH.
let findProgram (name: string) : string option =
    Environment.GetEnvironmentVariable("PATH").Split Path.PathSeparator
    |> Seq.map (fun folder -> Path.Combine(folder, name))
    |> Seq.tryFind File.Exists

/// Two ranks where MPI is installed, so that the examples run anywhere.
let someRanks: int = if (findProgram "mpiexec").IsSome then 2 else 1

/// Where an example leaves its results.
let resultsOf (example: string) : string = Directory.CreateDirectory(Path.Combine("porekin-results", example)).FullName

/// The word after a flag on the script's command line.
let argument (flag: string) : string option =
    Environment.GetCommandLineArgs()
    |> Array.pairwise
    |> Array.tryFind (fst >> (=) flag)
    |> Option.map snd
