namespace Porekin

open Porekin.Core
open Porekin.Core.Quadrature

/// k against Kn on one domain, at one accommodation: kinetic solves, and below them the slip expansion. Only the curve
/// that the user asked for, the one `onRecord`, is saved; those of `--verify` are not.
type internal Curve(job: Job, domain: FlowDomain, case: Case, accommodation: float, onRecord: bool) =
    let solver = PointSolver(job, domain, case)
    let paths = SlipExpansion.paths domain.Space
    let mutable unreported: Point list = []

    /// The report shows the last point's flow, or if there are only slip points, that of a solve for k∞.
    let solveFor aim purpose (settings: Case) (wanted: Point) (keep: Point -> Point) =
        let withPicture (point: Point) =
            let isTypical = point.Method = Method.Kinetic && point.Kn < Nodes.CollisionlessKn

            if onRecord && (purpose = "" || (isTypical && not (job.Results.HasSlice point.Axis))) then
                solver.FieldOf point
                |> Option.iter (FieldOutput.picture job.Sample point.Axis case.Refine point.Kn >> job.Results.Add)

            point

        solver.Solve(purpose, aim, settings, wanted, withPicture >> keep)

    let solve = solveFor Aim.Point

    /// A solve behind the expansion or the fit, unless the folder has it.
    let limitRun (wanted: Point) (solveIt: (Point -> Point) -> Point) =
        let record (run: Point) =
            List.iter job.Results.Warn run.Warnings

            if onRecord then
                job.Results.AddLimitRun run

            run

        match job.Results.LimitRun wanted with
        | Some run when onRecord -> record run
        | _ ->
            let run = solveIt record
            unreported <- run :: unreported
            run

    let kineticRun atWalls path =
        let wanted = solver.Blank(atWalls, path / solver.Length)
        limitRun wanted (solve " (for k∞)" (Nodes.forSlope case domain.Walls) wanted)

    let stokesRun =
        lazy
            (limitRun (solver.Blank(1.0, 0.0)) (fun record ->
                solver.SolveStokes((if onRecord then "" else " (to verify)"), record)))

    /// The solves that give k∞, and those at the curve's own accommodation.
    let limitRuns =
        lazy
            (if domain.Walls = Walls.Smooth then
                 let own = List.map (kineticRun accommodation) paths
                 [ stokesRun.Value ], own
             else
                 let diffuse = List.map (kineticRun 1.0) paths

                 diffuse,
                 (if accommodation = 1.0 then
                      diffuse
                  else
                      List.map (kineticRun accommodation) paths.Tail))

    /// The expansion of k, or of a part of the mean flow.
    let fitted (value: Point -> float) =
        let forLimit, own = limitRuns.Value
        let pairs read runs = [ for run: Point in runs -> run.Kn, read run ]

        if domain.Walls = Walls.Smooth then
            let isCurved = SlipExpansion.mayCurve forLimit.Head.K.Value (pairs _.K.Value own)
            SlipExpansion.bridge isCurved (value forLimit.Head) (pairs value own)
        else
            SlipExpansion.fit (pairs value forLimit) (pairs value own)

    /// Only where there is an expansion.
    let flowAt kn =
        let part axis =
            if domain.Percolates then
                SlipExpansion.at kn (fitted (fun run -> run.FlowVoxel2.Value[axis]))
            else
                0.0

        if domain.Space.Frame.IsCell then Some(List.init 3 part) else None

    let expansion () =
        let forLimit, own = limitRuns.Value

        match forLimit @ own |> List.filter (fun run -> not run.Converged) with
        | [] ->
            match fitted _.K.Value with
            | fit when fit.Constant > 0.0 -> Ok fit
            | fit ->
                let k = Format.rounded 2 (fit.Constant * own.Head.Length ** 2.0)

                Error [
                    $"Along {Format.lower own.Head.Axis}, the throats are too narrow for k∞, which extrapolates to {k} voxel². So there is no k∞, and no k at mean free paths under {Format.rounded 3 ((List.last own).Kn * own.Head.Length)} voxel. Use a larger --refine."
                ]
        | failed -> Error(failed |> List.collect _.Warnings |> List.distinct)

    /// A point that was not solved takes what describes a solve from one that was, and is charged with those made since the last.
    let derived (method: Method) (source: Point) kn =
        let spent = unreported
        unreported <- []

        {
            solver.Blank(accommodation, kn) with
                Method = method
                Velocities = source.Velocities
                VelocityGrid = source.VelocityGrid
                Residual = source.Residual
                FluxImbalance = source.FluxImbalance
                ErrorEstimate = source.ErrorEstimate
                Tortuosity = source.Tortuosity
                Sweeps = List.sumBy _.Sweeps spent
                Seconds = List.sumBy _.Seconds spent
                SweepSeconds = List.sumBy _.SweepSeconds spent
                PreconditionerSeconds = List.sumBy _.PreconditionerSeconds spent
                SetupSeconds = List.sumBy _.SetupSeconds spent
                Updates = List.sumBy _.Updates spent
        }

    let slipPoint kn =
        let found = expansion ()
        let shortest = List.last (snd limitRuns.Value)

        {
            derived Method.Slip shortest kn with
                K = found |> Result.toOption |> Option.map (SlipExpansion.at kn)
                FlowVoxel2 = (if found.IsOk then flowAt kn else None)
                Converged = found.IsOk
                Warnings = found |> Result.map (fun _ -> shortest.Warnings) |> Result.defaultWith id
        }

    /// A slip point takes the flow of the shortest solve, scaled to its own k. A solve on smooth walls stopped once k was good,
    /// and goes on for its field.
    let writeFields (folder: string) (point: Point) =
        let solved = if point.Method = Method.Slip then List.last (snd limitRuns.Value) else point

        let source =
            if (solver.FieldOf solved).IsNone || domain.Walls = Walls.Smooth then
                solveFor
                    Aim.Field
                    " (for its field)"
                    (Goals.forLimit case)
                    (solver.Blank(accommodation, solved.Kn))
                    id
            else
                solved

        match solver.FieldOf source, source.K with
        | Some field, Some k ->
            let factor = point.K.Value / point.Kn / (k / source.Kn)
            Some(FieldOutput.write folder job.Sample case.Refine point factor field)
        | _ ->
            List.iter job.Results.Warn source.Warnings
            None


    /// A point at this Kn with nothing solved yet.
    member _.Blank(kn: float) : Point = solver.Blank(accommodation, kn)

    member _.NeedsSlip(kn: float) : bool = domain.Percolates && SlipExpansion.applies domain.Space (kn * solver.Length)

    /// The expansion about λ = 0, or why there is none.
    member _.Expansion: Result<SlipExpansion.Quadratic, string list> =
        if domain.Percolates then
            expansion ()
        else
            Ok { Constant = 0.0; Slope = 0.0; Curvature = 0.0 }

    /// The column of the tensor of k∞, once `Expansion` has been found.
    member _.IntrinsicFlow: float list option = flowAt 0.0

    /// The same as `Expansion`, once that has been found, for k or a part of the mean flow.
    member _.ExpansionOf(value: Point -> float) : SlipExpansion.Quadratic =
        if domain.Percolates then
            fitted value
        else
            { Constant = 0.0; Slope = 0.0; Curvature = 0.0 }

    /// The kinetic solves behind the expansion, at the curve's accommodation.
    member _.SlipRuns: Point list = snd limitRuns.Value

    /// A solve of the gas or of a tracer that the folder keeps beside its points.
    member this.Run(method: Method, purpose: string, kn: float) : Point =
        let wanted = { this.Blank kn with Method = method }
        limitRun wanted (solveFor Aim.Node purpose (Nodes.settings case method) wanted)

    member _.Laplace() : Point =
        limitRun { solver.Blank(1.0, 0.0) with Method = Method.Laplace } (fun record -> record (solver.SolveLaplace()))

    /// A point for the fit to fill in.
    member _.FromCurve(nearest: Point, kn: float) : Point = derived Method.Curve nearest kn

    /// k∞ on smooth walls, without the solves for the slope.
    member _.Stokes: Point = stokesRun.Value

    member this.At(kn: float, keep: Point -> Point) : Point =
        if this.NeedsSlip kn then
            keep (slipPoint kn)
        else
            solve (if onRecord then "" else " (to verify)") case (this.Blank kn) keep

    member _.WithFields(point: Point) : Point =
        match job.Results.Folder with
        | Some folder when point.Converged && domain.Percolates -> { point with Fields = writeFields folder point }
        | _ -> point
