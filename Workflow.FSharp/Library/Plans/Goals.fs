/// What a case asks for beside its points.
module internal Porekin.Goals

open Porekin.Core.Parallel

type Mode = {
    /// A sweep finds k∞, and skips the points that its folder already has. A single run solves what it is given.
    IsSweep: bool
    /// Whether a case without a folder gets one, named after its sample and settings.
    AlwaysSaves: bool
    /// What was said of the case as it was read, to be saved with its results.
    Notes: string list
}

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

/// `--verify` takes from the error bars what splitting voxels cannot show.
let findsErrorBars (mode: Mode) (case: Case) : bool = case.Verify || defaultArg case.ErrorBars mode.IsSweep

let findsPoreSizes (mode: Mode) (case: Case) : bool = mode.IsSweep || case.MeasurePoreSizes

/// The case of the solves for k∞. The paper's method cannot reach the limit: its numerical viscosity takes over, and
/// its iteration takes days.
let forLimit (case: Case) : Case = { case with Scheme = Scheme.Diamond; Solver = Solver.Krylov }
