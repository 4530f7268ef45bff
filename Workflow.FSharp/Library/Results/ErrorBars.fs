namespace Porekin

open System

/// Reading a curve's uncertainties at any mean free path. It needs no solve.
[<RequireQualifiedAccess>]
module ErrorBars =
    /// The sampling error that a larger sample is sought for.
    [<Literal>]
    let internal Wanted = 0.05

    let internal quadrature (parts: float list) : float = sqrt (List.sumBy (fun part -> part * part) parts)

    /// The variance of k's logarithm falls as the sample's volume grows.
    let private shapeFor (shape: int list) (sampling: float) =
        let variance share = log (1.0 + share * share)
        let dimensions = shape |> List.filter (fun size -> size > 1) |> List.length
        let factor = (variance sampling / variance Wanted) ** (1.0 / float dimensions)

        [
            for size in shape -> if size = 1 then 1 else int (Math.Clamp(ceil (float size * factor), 2.0, 1e9))
        ]

    /// Parts with what follows from them, for a sample of some shape.
    let internal totalled (shape: int list) (parts: Uncertainty) : Uncertainty = {
        parts with
            Total = quadrature [ parts.Resolution; parts.Threshold; parts.Cells; parts.Velocities; parts.OfMatrix ]
            ShapeFor5Percent = shapeFor shape parts.Sampling
    }

    let private blend (budget: ErrorBudget) (first: Uncertainty) (second: Uncertainty) (share: float) =
        let part (read: Uncertainty -> float) = Double.Lerp(read first, read second, share)

        totalled budget.Shape {
            first with
                Resolution = part _.Resolution
                Threshold = part _.Threshold
                Cells = part _.Cells
                Velocities = part _.Velocities
                Sampling = part _.Sampling
                OfMatrix = part _.OfMatrix
        }

    /// About the share of the flow that is not viscous.
    let internal rarefaction (poreLength: float) (meanFreePath: float) : float =
        1.0 - 1.0 / sqrt (1.0 + 8.0 * meanFreePath / poreLength)

    /// That of k, at a mean free path in voxels. Beyond the last node it stays as it is there.
    let ofPermeability (budget: ErrorBudget) (meanFreePath: float) : Uncertainty =
        let place = rarefaction budget.PoreLength

        match List.pairwise budget.Nodes |> List.tryFind (fun (_, high) -> meanFreePath < high.MeanFreePath) with
        | Some(low, high) ->
            let start, stop = place low.MeanFreePath, place high.MeanFreePath
            blend budget low.Uncertainty high.Uncertainty ((place (max 0.0 meanFreePath) - start) / (stop - start))
        | None -> (List.last budget.Nodes).Uncertainty

    /// That of a tracer's diffusivity, given its Schmidt number and the gas's mean free path. Collisions and walls resist it in
    /// series, so the two limits count by their shares of that.
    let ofDiffusivity (budget: ErrorBudget) (schmidt: float) (meanFreePath: float) : Uncertainty =
        let path = meanFreePath / schmidt
        let ofWalls = path / (path + budget.PoreLength / 1.5)
        blend budget budget.FormationFactor (ofPermeability budget (max path budget.PoreLength)) ofWalls

    /// What some shares of the work take over from the finer scans behind a matrix, along a curve at a mean free path. `read` gives a
    /// scan's own uncertainty there.
    let internal withFinerScans
        (laws: FinerLaw option list)
        (axis: Axis, accommodation: float, path: float)
        (read: ErrorBudget -> float -> Uncertainty)
        (shares: float list option)
        (parts: Uncertainty)
        : Uncertainty =
        let weighted (error: FinerLaw -> float) =
            Seq.map2 (fun law share -> share * List.sumBy error (Option.toList law)) laws (defaultArg shares [])
            |> Seq.sum

        let own (part: Uncertainty -> float) (law: FinerLaw) =
            law.Uncertainty(axis, accommodation, fun budget -> part (read budget (law.Finer path)))

        let ofFit (law: FinerLaw) = if path > 0.0 then law.FitError(axis, accommodation, path) else 0.0

        {
            parts with
                OfMatrix = weighted (fun law -> quadrature [ own _.Total law; ofFit law ])
                Sampling = quadrature [ parts.Sampling; weighted (own _.Sampling) ]
        }

    let internal shareOfWalls (porosity: float) (phases: MatrixPhase list) : float =
        List.sumBy (fun (phase: MatrixPhase) -> phase.Share) phases / max 1e-12 (1.0 - porosity)

    /// A wall of matrix is rough, and throws more molecules back than the plane one that stands for it. With no collisions, the
    /// flow along a crack between such walls reads up to a quarter high.
    let internal withRoughWalls
        (ofWalls: float)
        (rarefied: float)
        (shares: float list option)
        (parts: Uncertainty)
        : Uncertainty =
        let ofPores = max 0.0 (1.0 - List.sum (defaultArg shares []))

        {
            parts with
                OfMatrix = quadrature [ parts.OfMatrix; 0.25 * ofWalls * ofPores * rarefied ]
        }

    let internal finerLaws (voxel: float<_> option) (phases: MatrixPhase list) : FinerLaw option list = [
        for phase in phases -> Option.map2 (fun scan size -> FinerLaw(scan, size)) phase.FinerScan voxel
    ]

    /// That of k for a point of an outcome. The matrix's share changes too fast to be read between a budget's nodes.
    let internal atPoint
        (outcome: Outcome)
        (budget: ErrorBudget)
        (path: float)
        (shares: float list option)
        : Uncertainty =
        let laws, parts = finerLaws outcome.VoxelSize outcome.Matrix, ofPermeability budget path

        let here =
            withFinerScans laws (budget.Axis, budget.Accommodation, path) ofPermeability shares parts
            |> withRoughWalls (shareOfWalls outcome.Porosity outcome.Matrix) (rarefaction budget.PoreLength path) shares

        totalled budget.Shape { parts with OfMatrix = here.OfMatrix }

    let internal budgetOf (budgets: ErrorBudget list) (axis: Axis) (accommodation: float) : ErrorBudget option =
        budgets |> List.tryFind (fun budget -> budget.Axis = axis && budget.Accommodation = accommodation)

    /// The warning of a curve whose budget could not be measured. It goes once a later job has done so.
    let internal missing (axis: Axis) : string =
        $"Along {Format.lower axis}, there are no error bars, since a solve behind them did not converge or did not fit in memory. Raise --max-sweeps, or give --uncertainty off."

    let private withFit (budget: ErrorBudget) (error: float option) (parts: Uncertainty) =
        totalled budget.Shape { parts with Velocities = quadrature (parts.Velocities :: Option.toList error) }

    /// A check of `Verify` that is this version's own gains what splitting voxels cannot show, such as the steps of voxel walls.
    /// In an image of boxes there is no such thing.
    let private mended (parts: Uncertainty) (check: Verification) =
        match check.CellError with
        | Some cells ->
            let ofCells = if parts.Resolution > 0.0 then max (abs cells) parts.Cells else cells
            let all = [ ofCells; parts.Resolution; parts.Threshold ] @ Option.toList check.SurfaceError
            { check with VoxelError = Some(Math.CopySign(quadrature all, cells)) }
        | None -> check

    /// What it measured counts where that is more than was estimated.
    let private checkedBy (budget: ErrorBudget) (check: Verification option) (parts: Uncertainty) =
        let atLeast (estimate: float) measured =
            check |> Option.bind measured |> Option.fold (fun least found -> max least (abs found)) estimate

        totalled budget.Shape {
            parts with
                Cells = atLeast parts.Cells _.CellError
                Velocities = atLeast parts.Velocities _.VelocityError
        }

    let private onPoint (outcome: Outcome) (budget: ErrorBudget) (point: Point) =
        let path = Derived.pathOf point
        let parts = atPoint outcome budget path point.MatrixFlowShares

        let ofDiffusionFit =
            Derived.fitOf outcome.Curves point.Axis point.Accommodation
            |> Option.bind _.DiffusivityError
            |> Option.filter (fun _ -> point.Method = Method.Curve)

        {
            point with
                Uncertainty = Some(parts |> withFit budget point.CurveError |> checkedBy budget point.Verification)
                DiffusivityUncertainty =
                    point.Schmidt
                    |> Option.map (fun schmidt -> ofDiffusivity budget schmidt path |> withFit budget ofDiffusionFit)
                Verification = Option.map (mended parts) point.Verification
        }

    /// The paper's k∞ is no limit, and so has no error bar of its own.
    let private onLimit (budget: ErrorBudget) (limit: IntrinsicPermeability) =
        let parts = ofPermeability budget 0.0

        {
            limit with
                Uncertainty =
                    Some(checkedBy budget limit.Checks parts) |> Option.filter (fun _ -> limit.Method = Derived.Limit)
                KnudsenDiffusivityUncertainty =
                    limit.KnudsenDiffusivity |> Option.map (fun _ -> ofPermeability budget infinity)
                FormationFactorUncertainty = limit.FormationFactor |> Option.map (fun _ -> budget.FormationFactor)
                Checks = Option.map (mended parts) limit.Checks
        }

    /// Gives each answer the uncertainty that its curve's budget has for it. Doing so again changes nothing.
    let internal attach (outcome: Outcome) : Outcome =
        let budgetOf = budgetOf outcome.ErrorBudgets

        {
            outcome with
                Points = [
                    for point in outcome.Points do
                        match budgetOf point.Axis point.Accommodation with
                        | Some budget when point.K.IsSome -> onPoint outcome budget point
                        | _ -> point
                ]
                Intrinsic = [
                    for limit in outcome.Intrinsic ->
                        budgetOf limit.Axis limit.Accommodation
                        |> Option.fold (fun known budget -> onLimit budget known) limit
                ]
        }
