/// What a case asks for, once its sample is known.
module internal Porekin.Goals

open Porekin.Core.Geometry
open Porekin.Core.Parallel

type Mode = {
    /// A sweep finds k∞, and skips the points that its folder already has. A single run solves what it is given.
    IsSweep: bool
    /// Whether a case without a folder gets one, named after its sample and settings.
    AlwaysSaves: bool
    /// What was said of the case as it was read, to be saved with its results.
    Notes: string list
}

/// Half decades from a mean free path of a thousandth of the pore length to ten times it.
let private defaultRange (poreLength: float) (length: float) : float list =
    let first = int (round (2.0 * log10 (1e-3 * poreLength / length)))
    [ for half in first .. first + 8 -> Parse.number $"{1 + 2 * (half &&& 1)}e{half >>> 1}" ]

/// The Knudsen numbers of a case, given L in its own voxels. `poreSize`, over L, is asked for only if it is needed.
let knudsenNumbers
    (case: Case)
    (sample: Sample)
    (space: PoreSpace)
    (length: float)
    (poreSize: unit -> float option)
    : float list =
    let inMetres (what: string) =
        sample.VoxelSize
        |> Option.map ((*) length)
        |> Option.defaultWith (fun () ->
            Errors.refuse $"{what} needs the voxel size, and the image gives none. Give --voxel-size, such as 5.345um.")

    let poreLength = space.Counts.PoreLength * space.Frame.Unit / float case.Refine

    match case.Points with
    | Points.Knudsen values -> values
    | Points.DefaultRange when space.Frame.IsCell ->
        // A tensor needs the same mean free paths on every axis.
        let alongX = float sample.Shape.Head
        [ for kn in defaultRange poreLength alongX -> Format.tidy (kn * alongX / length) ]
    | Points.DefaultRange -> defaultRange poreLength length
    | Points.EffectiveKnudsen values -> [
        for size in Option.toList (poreSize ()) do
            for value in values -> value * size
      ]
    | Points.MeanFreePaths values -> [ for path in values -> path / length ]
    | Points.MeanFreePathLengths values -> [ for path in values -> path / inMetres "A mean free path with a unit" ]
    | Points.Pressures values -> [
        for pressure in values ->
            Gas.meanFreePath case.Gas.Value case.Temperature.Value pressure / inMetres "A pressure"
      ]

/// How far `--verify` moves smooth walls, in voxels. Each voxel's centre places the wall to about 0.3 voxel, and the
/// wall of a throat is the mean of some two hundred.
[<Literal>]
let WallShift = 0.02f

let threadsOf (case: Case) (world: World) : int = defaultArg case.Threads world.Cores

/// Whether k∞ is wanted for its own sake. A slip point needs it in any case.
let findsLimit (mode: Mode) (case: Case) : bool =
    case.Intrinsic = Intrinsic.Limit
    || (case.Intrinsic = Intrinsic.Default && (mode.IsSweep || case.Diffusion))

/// A run with no points may ask for k∞ alone. Smooth walls then need no kinetic solve, and give no Klinkenberg slope.
let findsLimitAlone (mode: Mode) (case: Case) : bool =
    not mode.IsSweep
    && case.Points.IsDefaultRange
    && case.Intrinsic = Intrinsic.Limit
    && not (case.Diffusion || case.Fields)

/// Whether the formation factor and the Knudsen diffusivity are wanted beside it.
let findsDiffusionLimits (mode: Mode) (case: Case) : bool = findsLimit mode case && (mode.IsSweep || case.Diffusion)

/// The paper's scheme has other walls than the solves behind a curve, so its points would not lie on one.
let fitsCurve (mode: Mode) (case: Case) : bool = mode.IsSweep && findsLimit mode case && case.Scheme = Scheme.Diamond

/// Fields and checks need a solve at each point.
let readsCurve (mode: Mode) (case: Case) : bool =
    fitsCurve mode case
    && (case.FromCurve || (case.Points.IsDefaultRange && not case.Fields && not case.Verify))

/// The case of the solves for k∞. The paper's method cannot reach the limit: its numerical viscosity takes over, and
/// its iteration takes days.
let forLimit (case: Case) : Case = { case with Scheme = Scheme.Diamond; Solver = Solver.Krylov }
