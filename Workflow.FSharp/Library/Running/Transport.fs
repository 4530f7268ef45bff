namespace Porekin

open System
open Porekin.Core

/// What one curve has beside its points: the two limits of diffusion, a tracer, and the fit between the limits.
type internal Transport(job: Job, domain: FlowDomain, curve: Curve) =
    /// Solves are added until no error is estimated above this, or there are `mostNodes`.
    let target, mostNodes = 0.005, 22

    let space, blank = domain.Space, curve.Blank 0.0
    let knOf (path: float) = path / float space.Frame.Length
    let pathOf (run: Point) = run.Kn * run.Length
    let inVoxel2 (run: Point) = run.K.Value * run.Length * run.Length
    let shortestKn = knOf (List.last (SlipExpansion.paths space))
    let hasLimit = domain.Percolates && not space.HasSlit

    let collisionless =
        lazy
            (if hasLimit then
                 Some(curve.Run(Method.Kinetic, " (no collisions)", Nodes.CollisionlessKn))
             else
                 None)

    let formation =
        lazy
            (if domain.Percolates then
                 curve.Laplace().Diffusivity |> Option.map (fun share -> 1.0 / share)
             else
                 None)

    /// k p/μ, in mean molecular speeds times voxels.
    let knudsen (k: Point -> float) =
        collisionless.Value
        |> Option.filter _.Converged
        |> Option.map (fun run -> Math.PI / 4.0 * k run / pathOf run)

    let run method kn =
        curve.Run(method, (if method = Method.Tracer then " (tracer)" else " (for the curve)"), kn)

    let nodes (value: Point -> float) (runs: Point list) : CurveNode list = [
        for run in List.sortBy pathOf runs -> { MeanFreePath = pathOf run; Value = value run }
    ]

    /// The fit of k, or of a part of the mean flow, in voxel².
    let fitOf (k: Point -> float) (runs: Point list) : FittedCurve =
        let expansion = curve.ExpansionOf k

        {
            Axis = blank.Axis
            Accommodation = blank.Accommodation
            PoreLength = space.Counts.PoreLength * space.Frame.Unit / float job.Case.Refine
            Expansion = [
                expansion.Constant
                expansion.Slope / blank.Length
                expansion.Curvature / (blank.Length * blank.Length)
            ]
            Permeabilities = nodes k runs
            Diffusivities = []
            KnudsenDiffusivity = knudsen k
            FormationFactor = formation.Value
            Error = 0.0
            DiffusivityError = None
            LawErrors = None
            GridStep = None
        }

    /// Solves where the error is estimated to be largest, until it is small. `errors` gives it against the mean free path.
    let refine method (errors: Point list -> (float * float) list) (start: Point list) =
        let mutable runs, isDone = start, false

        while not isDone && List.forall _.Converged runs && runs.Length < mostNodes do
            let path, error = List.maxBy snd (errors runs)
            let kn = Parse.number (Format.rounded 2 (path / blank.Length))
            isDone <- error < target || runs |> List.exists (fun known -> abs (log (known.Kn / kn)) < 0.1)

            if not isDone then
                runs <- run method kn :: runs

        runs

    /// The solves of the gas or of a tracer, from some first ones out to the limit or to the longest path wanted.
    let adapt method errors (longestKn: float) (start: Point list) =
        if hasLimit then
            refine method errors start
        else
            Nodes.ends space (longestKn * float space.Frame.Length)
            |> List.fold (fun runs last -> refine method errors (run method (knOf last) :: runs)) start

    let errorsOver (fit: FittedCurve) (known: CurveNode list) (valueAndError: float -> float * float) = [
        for path in Curves.span fit known -> path, (let value, error = valueAndError path in error / value)
    ]

    let largest fit known valueAndError = Curves.span fit known |> List.map (valueAndError >> Curves.stated) |> List.max

    /// How far a direct solve is from a fit just before the velocity grid changes. `ratio` is the one over the other.
    let gridStep method (ratio: Point -> float) : CurveNode option =
        Nodes.lastOfTensorGrid job.Case space
        |> Option.map (knOf >> run method)
        |> Option.filter _.Converged
        |> Option.map (fun solved -> { MeanFreePath = pathOf solved; Value = abs (ratio solved - 1.0) })

    let withError (fit: FittedCurve) =
        let step =
            gridStep Method.Kinetic (fun solved -> inVoxel2 solved / Curves.permeability fit (pathOf solved))

        let paths = Curves.span fit fit.Permeabilities @ [ for node in Option.toList step -> node.MeanFreePath ]
        let stepped = { fit with GridStep = step }
        { stepped with Error = paths |> List.map (Curves.error stepped) |> List.max }

    let withTracer (longestKn: float) (fit: FittedCurve) =
        let through runs = { fit with Diffusivities = nodes _.Diffusivity.Value runs }
        let read (fitted: FittedCurve) = Curves.diffusivityFit fitted >> Option.get
        let errors runs = errorsOver fit (through runs).Diffusivities (read (through runs))

        let runs =
            List.map (knOf >> run Method.Tracer) (Nodes.firstOfTracer space)
            |> adapt Method.Tracer errors (longestKn / job.Case.SchmidtNumber)

        if List.forall _.Converged runs then
            let fitted = through runs

            let step =
                gridStep Method.Tracer (fun solved -> solved.Diffusivity.Value / fst (read fitted (pathOf solved)))

            let ofGrid = step |> Option.map _.Value |> Option.defaultValue 0.0

            {
                fitted with
                    DiffusivityError = Some(largest fit fitted.Diffusivities (read fitted) + ofGrid)
            }
        else
            fit

    let mutable gasRuns: Point list = []

    /// k∞ with the formation factor and the Knudsen diffusivity beside it.
    member _.WithLimits(limit: IntrinsicPermeability) : IntrinsicPermeability =
        if domain.Percolates && not hasLimit then
            job.Results.Note
                $"Along {Format.lower blank.Axis}, the pores hold a slit that is open without end. The flow there grows as the logarithm of the mean free path, so there is no Knudsen diffusivity."

        {
            limit with
                KnudsenDiffusivity = (if domain.Percolates then knudsen inVoxel2 else Some 0.0)
                FormationFactor = formation.Value
        }

    /// The solves that a fit starts with, from long mean free paths to short ones, so that each starts from the last.
    member _.Prepare() : unit =
        if domain.Percolates then
            collisionless.Force() |> ignore
            formation.Force() |> ignore
            run Method.Kinetic (knOf (Nodes.middle space)) |> ignore

    /// None if a solve behind it has failed. It needs the curve's expansion.
    member _.Fit(limit: IntrinsicPermeability, longestKn: float) : FittedCurve option =
        let errors runs =
            let fit = fitOf inVoxel2 runs
            errorsOver fit fit.Permeabilities (Curves.permeabilityFit fit)

        if not domain.Percolates then
            Some { fitOf (fun _ -> 0.0) [] with KnudsenDiffusivity = Some 0.0 }
        elif collisionless.Value |> Option.exists (fun run -> not run.Converged) then
            None
        else
            gasRuns <-
                adapt
                    Method.Kinetic
                    errors
                    longestKn
                    (List.map
                        (knOf >> run Method.Kinetic)
                        (Nodes.first space |> List.except (SlipExpansion.paths space))
                     @ curve.SlipRuns)

            Some gasRuns
            |> Option.filter (List.forall _.Converged)
            |> Option.map (fitOf inVoxel2)
            |> Option.map withError
            |> Option.map (
                if job.Case.Diffusion && formation.Value.IsSome then
                    withTracer longestKn
                else
                    id
            )
            |> Option.map (fun fit -> {
                fit with
                    LawErrors = Some(ClosedLaws.errors space.Frame.Dimensions limit.MeanPoreSize fit)
            })

    /// A point of what `Fit` gave.
    member _.Read(fitted: FittedCurve option, kn: float) : Point =
        let path, schmidt = kn * blank.Length, job.Case.SchmidtNumber
        let solved = gasRuns @ Option.toList collisionless.Value

        let nearest =
            solved
            |> List.sortBy (fun run -> abs (log (run.Kn / kn)))
            |> List.tryHead
            |> Option.defaultValue blank

        let part axis =
            Curves.permeability (fitOf (fun run -> run.FlowVoxel2.Value[axis]) gasRuns) path

        match fitted with
        | None -> {
            curve.FromCurve(blank, kn) with
                Warnings = [ "A solve behind the curve gave no k, so the curve gives none." ]
          }
        | Some fit ->
            let diffusivity = if job.Case.Diffusion then Curves.diffusivity fit schmidt path else None

            {
                curve.FromCurve(nearest, kn) with
                    K = Some(Curves.permeability fit path / (blank.Length * blank.Length))
                    Converged = true
                    CurveError = Some(Curves.error fit path)
                    FlowVoxel2 = (if space.Frame.IsCell then Some(List.init 3 part) else None)
                    Diffusivity = diffusivity
                    Schmidt = diffusivity |> Option.map (fun _ -> schmidt)
            }

    /// A point with its tracer solved, or below the shortest path that the cells can carry, joined to the bulk limit.
    member _.WithDiffusivity(point: Point) : Point =
        let kn = point.Kn / job.Case.SchmidtNumber

        let found =
            if not domain.Percolates then
                Some 0.0
            elif kn >= shortestKn then
                (run Method.Tracer kn).Diffusivity
            else
                let shortest = run Method.Tracer shortestKn

                (formation.Value, shortest.Diffusivity)
                ||> Option.map2 (fun factor value ->
                    Curves.nearBulk factor { MeanFreePath = pathOf shortest; Value = value } (kn * blank.Length))

        {
            point with
                Diffusivity = found
                Schmidt = found |> Option.map (fun _ -> job.Case.SchmidtNumber)
        }
