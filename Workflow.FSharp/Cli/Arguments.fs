/// The flags of each command. Values stay text here, and are read by the same code as those in a case.
module internal Porekin.Cli.Arguments

open Argu

/// Each flag is named after its setting.
[<RequireQualifiedAccess>]
type CaseFlag =
    | [<MainCommand>] Input of INPUT: string list
    | Kn of K: string list
    | Pressure of P: string list
    | [<CustomCommandLine "--kn-effective">] KnEffective of K: string list
    | Shape of NX_NY_NZ: string list
    | Dtype of TYPE: string
    | Key of NAME: string
    | Pore of V: string list
    | Threshold of T: string
    | Crop of RANGES: string list
    | Refine of N: string
    | Axis of AXIS: string list
    | Ends of KIND: string
    | Padding of N: string
    | Velocities of GRID: string
    | Accommodation of A: string list
    | Scheme of NAME: string
    | Solver of NAME: string
    | [<CustomCommandLine "--wall-order">] WallOrder of N: string
    | Tolerance of E: string
    | [<CustomCommandLine "--max-sweeps">] MaxSweeps of N: string
    | Intrinsic of HOW: string
    | Verify
    | [<CustomCommandLine "--voxel-size">] VoxelSize of SIZE: string list
    | Gas of NAME: string list
    | Temperature of T: string list
    | Threads of N: string
    | Ranks of N: string
    | Name of TEXT: string
    | Out of DIR: string
    | Overwrite
    | [<CustomCommandLine "--checkpoint-every">] CheckpointEvery of TIME: string list
    | Fields
    | Json

    interface IArgParserTemplate with
        member flag.Usage =
            match flag with
            | Input _ -> "an image, a folder of slices, a TOML case or a PIKS para.in. Flags override a case."
            | Kn _ -> "Knudsen numbers: the mean free path over the sample's length."
            | Pressure _ -> "mean pressures, such as 2MPa. They need --voxel-size, --gas and --temperature."
            | KnEffective _ -> "Knudsen numbers on the mean pore size."
            | Shape _ -> "the size of a headerless image, NX NY [NZ]."
            | Dtype _ -> "the type of a raw file's values: uint8 (default), uint16, float32be, ..."
            | Key _ -> "the array to take from a file that holds several."
            | Pore _ -> "the stored values that are pore (default 0)."
            | Threshold _ -> "pore is every value below this."
            | Crop _ -> "x0:x1,y0:y1[,z0:z1], zero-based, end excluded."
            | Refine _ -> "split each voxel N times along each axis."
            | Axis _ -> "the direction of flow: x (default), y, z or all."
            | Ends _ -> "mirror (default), periodic, or pad: open layers, then periodic."
            | Padding _ -> "open layers at each end for --ends pad (default 4)."
            | Velocities _ -> "auto (default), N Gauss-Hermite points an axis, or SPEEDSxANGLES."
            | Accommodation _ -> "the share of molecules that walls reflect diffusely (default 1)."
            | Scheme _ -> "diamond (default), or the paper's upwind2."
            | Solver _ -> "krylov (default), or the paper's source iteration."
            | WallOrder _ -> "for upwind2: 2 (default) extrapolates to walls, 1 copies."
            | Tolerance _ -> "the relative iteration error in k (default 1e-4)."
            | MaxSweeps _ -> "give up a solve after this many sweeps."
            | Intrinsic _ -> "how to find k∞: limit (a sweep's default), the paper's smallest-kn, or none."
            | Verify -> "estimate the errors from voxel size and velocity grid by refining each."
            | VoxelSize _ -> "the edge of a voxel, such as 5.345um."
            | Gas _ -> "methane, nitrogen, air, helium, argon, hydrogen, co2, or NAME,131.3g/mol,23uPa.s."
            | Temperature _ -> "such as 350K or 77C."
            | Threads _ -> "threads for each rank (default: all cores, shared out)."
            | Ranks _ -> "MPI ranks to start through mpiexec; for inspect, ranks to plan for."
            | Name _ -> "what tables and charts call the sample."
            | Out _ -> "the folder for results (default: one under porekin-results)."
            | Overwrite -> "replace whatever results the folder has."
            | CheckpointEvery _ -> "the time between checkpoints (default 120s)."
            | Fields -> "also write flow fields as VTK."
            | Json -> "print only JSON on standard output."

/// Each flag but the first two is named after a model's option.
[<RequireQualifiedAccess>]
type GenerateFlag =
    | [<MainCommand>] Target of KIND_FILE: string list
    | Overwrite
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
                "carpet, channel, duct, cylinder-array, sphere-array, random-cylinders or sphere-pack; then a .tif, .npy, .raw, .txt or .csv file."
            | Overwrite -> "replace the file if it holds something else."
            | Size _ -> "voxels a side; for a channel or a duct, across its opening."
            | Shape _ -> "the size of a random pack, NX NY [NZ]."
            | Length _ -> "the length of a channel or a duct."
            | Level _ -> "the level of a carpet (default 3)."
            | Porosity _ -> "of an array or a pack."
            | Radius _ -> "the mean radius of a pack's grains, in voxels (default 8)."
            | Seed _ -> "of a random pack (default 1)."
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
