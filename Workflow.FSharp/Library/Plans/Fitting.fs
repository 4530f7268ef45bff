/// The plan of a fitted curve: the solves of the gas and of a tracer between the limits, and the points read from them.
module internal Porekin.Fitting

/// A curve and the solves behind it.
type Fit = {
    Curve: FittedCurve
    Runs: Point list
    Limit: LimitRuns
    Diffusion: Limits.Diffusion
}

let private nodes (value: Point -> float) (runs: Point list) : CurveNode list = [
    for run in List.sortBy Derived.pathOf runs -> { MeanFreePath = Derived.pathOf run; Value = value run }
]

let private tabulate (brief: Brief) (value: float -> float) (kns: float list) : CurveNode list = [
    for kn in kns -> { MeanFreePath = kn * brief.Blank.Length; Value = value kn }
]

let private ofMatrix (brief: Brief) (runs: Point list) (k: Point -> float) (bridge: Bridge.Gas) : MatrixCurve = {
    Bridge = tabulate brief (bridge.At k) bridge.Kns
    BridgeError = bridge.Error
    TracerBridge = []
    Shares = [
        for phase in 0 .. brief.Pores.Matrix.Value.Laws.Length - 1 ->
            tabulate brief (bridge.Shares >> List.item phase) bridge.Kns
            @ nodes (fun run -> run.MatrixFlowShares.Value[phase]) runs
    ]
}

/// The curve of k, or of a part of the mean flow, in voxel².
let private through (brief: Brief) limit (diffusion: Limits.Diffusion) runs (k: Point -> float) : FittedCurve =
    let expansion, length = Limits.expand brief limit k, brief.Blank.Length

    {
        Axis = brief.Blank.Axis
        Accommodation = brief.Blank.Accommodation
        PoreLength = brief.Pores.PoreLength * brief.Pores.Voxel
        Expansion = [ expansion.Constant; expansion.Slope / length; expansion.Curvature / (length * length) ]
        Permeabilities = nodes k runs
        Diffusivities = []
        KnudsenDiffusivity = Limits.knudsen brief diffusion k
        FormationFactor = diffusion.FormationFactor
        Error = 0.0
        DiffusivityError = None
        LawErrors = None
        GridStep = None
        WithMatrix =
            Limits.bridge brief limit
            |> Option.map (ofMatrix brief (runs @ Option.toList diffusion.Collisionless) k)
    }

/// The Kn at which a fit's relative error is largest, and that error.
let private worst (brief: Brief) (curve: FittedCurve) (known: CurveNode list) (valueAndError: float -> float * float) =
    Curves.span curve known
    |> List.map (fun path -> path / brief.Blank.Length, (let value, error = valueAndError path in error / value))
    |> List.maxBy snd

/// How far a direct solve is from a fit just before the velocity grid changes. `ratio` is the one over the other.
let private gridStep (brief: Brief) (solve: float -> Plan<Point>) (ratio: Point -> float) =
    let departure (run: Point) : CurveNode = { MeanFreePath = Derived.pathOf run; Value = abs (ratio run - 1.0) }

    Plan.ifAny (brief.KnOf >> solve) (brief.Pores.LastOfTensorGrid(Nodes.middle brief.Pores))
    |> Plan.map (Option.filter _.Converged >> Option.map departure)

let private solveGas (brief: Brief) = Equation.Flow >> brief.Solve Purpose.Node

let private withError (brief: Brief) (curve: FittedCurve) =
    plan {
        let! step =
            gridStep brief (solveGas brief) (fun run ->
                Limits.inVoxel2 run / Curves.permeability curve (Derived.pathOf run))

        let paths =
            Curves.span curve curve.Permeabilities @ [ for node in Option.toList step -> node.MeanFreePath ]

        let stepped = { curve with GridStep = step }
        return { stepped with Error = paths |> List.map (Curves.error stepped) |> List.max }
    }

let private withTracer (brief: Brief) (longestKn: float) (curve: FittedCurve) =
    plan {
        let solve = Equation.Tracer >> brief.Solve Purpose.Node
        let joining runs = { curve with Diffusivities = nodes _.Diffusivity.Value runs }
        let read (fitted: FittedCurve) = Curves.diffusivityFit fitted >> Option.get
        let worstOf runs = worst brief curve (joining runs).Diffusivities (read (joining runs))
        let! start = Plan.each (brief.KnOf >> solve) (Nodes.firstOfTracer brief.Pores)
        let! runs = Nodes.adapt brief.Pores solve worstOf (longestKn / brief.Case.SchmidtNumber) start

        let! bridges = curve.WithMatrix |> Plan.ifAny (fun _ -> Bridge.solveTracer brief (List.minBy _.Kn runs))

        if List.forall _.Converged runs && Option.forall Option.isSome bridges then
            let bridge = Option.flatten bridges

            let bridged (matrix: MatrixCurve) (tracer: Bridge.Tracer) = {
                matrix with
                    TracerBridge = tabulate brief tracer.At tracer.Kns
            }

            let fitted = { joining runs with WithMatrix = Option.map2 bridged curve.WithMatrix bridge }

            let! step =
                gridStep brief solve (fun run -> run.Diffusivity.Value / fst (read fitted (Derived.pathOf run)))

            let ofFit =
                Curves.span curve fitted.Diffusivities |> List.map (read fitted >> Curves.stated) |> List.max

            return {
                fitted with
                    DiffusivityError =
                        Some(
                            ofFit
                            + (Option.toList step |> List.sumBy _.Value)
                            + (Option.toList bridge |> List.sumBy _.Error)
                        )
            }
        else
            return curve
    }

/// The solves that come before those for k∞, from long mean free paths to short ones, so that each starts from the last.
let prepare (brief: Brief) : Plan<unit> =
    plan {
        if brief.Pores.Percolates then
            let! _ = Limits.diffusion brief
            do! solveGas brief (brief.KnOf(Nodes.middle brief.Pores)) |> Plan.map ignore
    }

/// The curve that starts from a k∞. None if a solve behind it has failed.
let fit (brief: Brief) (longestKn: float) (intrinsic: IntrinsicPermeability) : Plan<Fit option> =
    plan {
        let! limit = Limits.runs brief
        let! diffusion = Limits.diffusion brief
        let joining runs = through brief limit diffusion runs Limits.inVoxel2

        let worstOf =
            joining >> fun curve -> worst brief curve curve.Permeabilities (Curves.permeabilityFit curve)

        let found curve runs = Some { Curve = curve; Runs = runs; Limit = limit; Diffusion = diffusion }

        if not brief.Pores.Percolates then
            return found (joining []) []
        elif not (Option.forall _.Converged diffusion.Collisionless) then
            return None
        else
            let! start =
                Plan.each (brief.KnOf >> solveGas brief) (Nodes.first brief.Pores |> List.except brief.Pores.SlipPaths)

            let! runs = Nodes.adapt brief.Pores (solveGas brief) worstOf longestKn (start @ limit.ForSlip)

            if List.forall _.Converged runs then
                let! ofGas = withError brief (joining runs)
                let hasTracer = brief.Case.Diffusion && diffusion.FormationFactor.IsSome
                let! curve = if hasTracer then withTracer brief longestKn ofGas else Plan.Done ofGas
                let laws = ClosedLaws.errors brief.Pores.Dimensions intrinsic.MeanPoreSize curve
                return found { curve with LawErrors = Some laws } runs
            else
                return None
    }

/// A point of what `fit` gave.
let read (brief: Brief) (fitted: Fit option) (kn: float) : Point =
    match fitted with
    | None -> {
        brief.Derive(Method.Curve, brief.Blank, kn) with
            Warnings = [ "A solve behind the curve gave no k, so the curve gives none." ]
      }
    | Some fit ->
        let length, schmidt = brief.Blank.Length, brief.Case.SchmidtNumber
        let path, solved = kn * length, fit.Runs @ Option.toList fit.Diffusion.Collisionless
        let nearest = solved |> List.sortBy (fun run -> abs (log (run.Kn / kn))) |> List.tryHead
        let diffusivity = if brief.Case.Diffusion then Curves.diffusivity fit.Curve schmidt path else None
        let partAt part = Curves.permeability (through brief fit.Limit fit.Diffusion fit.Runs part) path

        Limits.withDoubts brief {
            brief.Derive(Method.Curve, defaultArg nearest brief.Blank, kn) with
                K = Some(Curves.permeability fit.Curve path / (length * length))
                Converged = true
                CurveError = Some(Curves.error fit.Curve path)
                FlowVoxel2 = Limits.meanFlow brief partAt
                MatrixFlowShares = Curves.matrixFlowShares fit.Curve path
                Diffusivity = diffusivity
                Schmidt = diffusivity |> Option.map (fun _ -> schmidt)
        }
