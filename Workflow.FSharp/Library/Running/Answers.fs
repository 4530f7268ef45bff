/// A request's name, and the core's solution of it as a point.
module internal Porekin.Answers

open System
open Porekin.Core

let private finite value = Some value |> Option.filter Double.IsFinite

/// What progress reports and warnings call a solve.
let label (axis: Axis) (request: Request) : string =
    let at kn purpose = $"{Format.lower axis}, Kn {Format.rounded 4 kn}{purpose}"
    let ofCheck = if request.Variant.IsAsGiven then "" else " (to verify)"

    match request.Equation, request.Purpose with
    | Equation.Flow kn, Purpose.Probe -> at kn " (for the error bars)"
    | Equation.Stokes, Purpose.Probe -> $"{Format.lower axis}, Stokes flow (for the error bars)"
    | Equation.Laplace, Purpose.Probe -> $"{Format.lower axis}, Laplace (for the error bars)"
    | Equation.Stokes, _ -> $"{Format.lower axis}, Stokes flow{ofCheck}"
    | Equation.Laplace, _ -> $"{Format.lower axis}, Laplace"
    | Equation.Darcy kn, _ -> at kn $" (Stokes flow, for the matrix){ofCheck}"
    | Equation.Fick kn, _ -> at kn " (Laplace, for the matrix)"
    | Equation.Tracer kn, _ -> at kn " (tracer)"
    | Equation.Flow kn, Purpose.Point -> at kn ofCheck
    | Equation.Flow kn, Purpose.Limit -> at kn " (for k∞)"
    | Equation.Likeness(_, kn, _), _
    | Equation.Flow kn, Purpose.Field -> at kn " (for its field)"
    | Equation.Flow Limits.CollisionlessKn, Purpose.Node -> at Limits.CollisionlessKn " (no collisions)"
    | Equation.Flow kn, Purpose.Node -> at kn " (for the curve)"

/// A blank point at the place of an equation's answer. The continuum's equations are at Kn = 0, or at that of their matrix.
let placed (equation: Equation) (blank: Point) : Point =
    match equation with
    | Equation.Likeness(kn, _, _)
    | Equation.Flow kn -> { blank with Kn = kn }
    | Equation.Tracer kn -> { blank with Kn = kn; Method = Method.Tracer }
    | Equation.Stokes -> { blank with Method = Method.Stokes }
    | Equation.Laplace -> { blank with Method = Method.Laplace }
    | Equation.Darcy kn -> { blank with Kn = kn; Method = Method.Stokes }
    | Equation.Fick kn -> { blank with Kn = kn; Method = Method.Laplace }

/// A placed point with its solution. `share` is that of the image that is sample.
let filled (label: string) (settings: Case) (share: float) (found: KineticSolution) (point: Point) : Point =
    let every = if settings.Solver = Solver.Source then 100 else 1
    let inOwnVoxels (k: float) = k / float (settings.Refine * settings.Refine) / share
    let isTracer, isKinetic = point.Method = Method.Tracer, not (Derived.isContinuum point)
    let ofGas value = value |> Option.filter (fun _ -> not isTracer)
    let ofMatrix (phases: 'T list) = if found.Converged && not phases.IsEmpty then Some phases else None

    {
        point with
            K =
                ofGas (Option.ofNullable found.KVoxel2)
                |> Option.map (fun k -> inOwnVoxels k / (point.Length * point.Length))
            FlowVoxel2 = ofGas (Option.ofObj found.FlowVoxel2) |> Option.map (Seq.map inOwnVoxels >> List.ofSeq)
            Diffusivity =
                Option.ofNullable found.Diffusivity
                |> Option.map (fun value -> value / share / (if isTracer then float settings.Refine else 1.0))
            Converged = found.Converged
            MatrixFlowShares = ofMatrix (List.ofSeq found.MatrixShares)
            MatrixAxisShares = ofMatrix (List.map List.ofArray (List.ofSeq found.MatrixAxisShares))
            Velocities = found.VelocityCount
            // The steps of a continuum solve are not transport sweeps.
            VelocityGrid = (if isKinetic then string found.Velocities else "")
            Sweeps = (if isKinetic then found.Sweeps else 0)
            SweepSeconds = (if isKinetic then found.SweepSeconds else 0.0)
            Seconds = found.Seconds
            PreconditionerSeconds = found.PreconditionerSeconds
            SetupSeconds = found.SetupSeconds
            Updates = found.Updates
            Residual = finite found.Residual
            FluxImbalance = finite found.FluxImbalance
            ErrorEstimate = finite found.ErrorEstimate
            History = [
                for step in found.History do
                    if step.Sweeps % every = 0 && Double.IsFinite step.Residual then
                        Parse.number (Format.rounded 3 step.Residual)
            ]
            Warnings = [
                yield! Seq.map Errors.withFlags found.Cautions
                for fault in Option.toList (Option.ofObj found.Fault) do
                    $"The solve at {label} gives no k. {Errors.withFlags fault}"
            ]
    }

/// For a solve of the sample as it was given. Every rank calls this.
let sensitivity (sample: Sample) (settings: Case) (found: KineticSolution) : Sensitivity option =
    Option.ofObj found.Dissipation
    |> Option.map (fun work -> {
        Sensitivity.ToWalls = work.WallSensitivity * float settings.Refine
        // The parts of a split voxel move together.
        Sensitivity.ToPatches =
            work.PatchSensitivity * float settings.Refine ** (if sample.Image.Shape.Z = 1 then 1.5 else 2.0)
        Sensitivity.ToPiece = work.Spread(sample.Enclosure |> Option.map _.Outside |> Option.toObj)
    })
    |> Option.filter (fun known -> Double.IsFinite(known.ToWalls + known.ToPiece))

/// A point that was not solved, with the cost of the solves behind it.
let charged (spent: Point list) (point: Point) : Point = {
    point with
        Sweeps = List.sumBy _.Sweeps spent
        Seconds = List.sumBy _.Seconds spent
        SweepSeconds = List.sumBy _.SweepSeconds spent
        PreconditionerSeconds = List.sumBy _.PreconditionerSeconds spent
        SetupSeconds = List.sumBy _.SetupSeconds spent
        Updates = List.sumBy _.Updates spent
}
