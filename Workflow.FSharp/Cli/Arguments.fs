/// The flags of each command. Values stay text here, and are read by the same code as those in a case.
module internal Porekin.Cli.Arguments

open Argu
open FSharp.Reflection
open Porekin

/// A flag's name and its words as one text. A flag without a value is "true".
let pair (flag: 'Flag) : string * string =
    match FSharpValue.GetUnionFields(flag, typeof<'Flag>, allowAccessToPrivateRepresentation = true) with
    | case, [| :? (string list) as words |] -> case.Name, String.concat " " words
    | case, [| value |] -> case.Name, string value
    | case, _ -> case.Name, "true"

/// Each flag is named after its setting, which has its help. A test checks that no setting lacks one.
[<RequireQualifiedAccess>]
type CaseFlag =
    | [<MainCommand>] Input of INPUT: string list
    | Kn of K: string list
    | Pressure of P: string list
    | [<CustomCommandLine "--kn-effective">] KnEffective of K: string list
    | [<CustomCommandLine "--mean-free-path">] MeanFreePath of X: string list
    | Shape of NX_NY_NZ: string list
    | Dtype of TYPE: string
    | Key of NAME: string
    | Channel of N: string
    | Time of N: string
    | Repeat of N: string list
    | Pore of V: string list
    | Matrix of V_SPEC: string list
    | Threshold of T: string
    | Pores of SIDE: string
    | Blur of SIGMA: string
    | Greys of PORE_SOLID: string list
    | Shading of HOW: string
    | Crop of RANGES: string list
    | Outside of V: string list
    | Refine of N: string
    | Axis of AXIS: string list
    | Ends of KIND: string
    | Sides of KIND: string
    | Padding of N: string
    | Velocities of GRID: string
    | Accommodation of A: string list
    | Walls of KIND: string
    | Scheme of NAME: string
    | Solver of NAME: string
    | [<CustomCommandLine "--wall-order">] WallOrder of N: string
    | Tolerance of E: string
    | [<CustomCommandLine "--max-sweeps">] MaxSweeps of N: string
    | Intrinsic of HOW: string
    | Uncertainty of WHEN: string
    | [<CustomCommandLine "--pore-sizes">] PoreSizes
    | Verify
    | Diffusion
    | Schmidt of SC: string
    | [<CustomCommandLine "--from-curve">] FromCurve
    | [<CustomCommandLine "--voxel-size">] VoxelSize of SIZE: string list
    | Gas of NAME: string list
    | [<CustomCommandLine "--gas-model">] GasModel of MODEL: string
    | Temperature of T: string list
    | Threads of N: string
    | Ranks of N: string
    | Blocks of N: string list
    | Name of TEXT: string
    | Out of DIR: string
    | Overwrite
    | [<CustomCommandLine "--checkpoint-every">] CheckpointEvery of TIME: string list
    | Memory of SIZE: string list
    | Fields
    | Json

    interface IArgParserTemplate with
        member flag.Usage =
            match flag with
            | Input _ -> "an image, a folder of slices, a TOML case or a PIKS para.in. Flags override a case."
            | Json -> "print only JSON on standard output."
            | _ -> (Settings.tryFind (fst (pair flag))).Value.Help

/// Each flag but the first four is named after a model's option.
[<RequireQualifiedAccess>]
type GenerateFlag =
    | [<MainCommand>] Target of KIND_FILE: string list
    | Overwrite
    | Blur of SIGMA: string
    | Noise of SHARE: string
    | Size of N: string
    | Shape of NX_NY_NZ: string list
    | Length of N: string
    | Level of N: string
    | Porosity of P: string
    | Radius of R: string
    | Seed of N: string
    | Quarter

    interface IArgParserTemplate with
        member flag.Usage =
            match flag with
            | Target _ ->
                "carpet, channel, duct, cylinder-array, sphere-array, random-cylinders, sphere-pack, foam, fibres, cracks, sponge or rough; then a .tif, .npy, .raw, .txt or .csv file."
            | Overwrite -> "replace the file if it holds something else."
            | Blur _ -> "write a scan's greys, with this Gaussian blur in voxels. Pore is 62.5 and solid 187.5."
            | Noise _ -> "the same, with this much white noise, as a share of the contrast."
            | Size _ -> "voxels a side; for a channel or a duct, across its opening."
            | Shape _ -> "the size of a random medium, NX NY [NZ]."
            | Length _ -> "the length of a channel or a duct."
            | Level _ -> "the level of a carpet (default 3)."
            | Porosity _ -> "of an array or a random medium."
            | Radius _ -> "of a random medium's grains, pores or fibres, or half its cracks' width, in voxels."
            | Seed _ -> "of a random medium, and of the noise (default 1)."
            | Quarter -> "only a quarter of a sphere cell, which gives the same k."

[<RequireQualifiedAccess>]
type ReportFlag =
    | [<MainCommand>] Folders of DIR: string list
    | Out of DIR: string
    | Json

    interface IArgParserTemplate with
        member flag.Usage =
            match flag with
            | Folders _ -> "the folders of finished runs."
            | Out _ ->
                "where report.html and result.csv go (default: the run's folder, or porekin-results/report for several)."
            | Json -> "print only the results, as a JSON array."
