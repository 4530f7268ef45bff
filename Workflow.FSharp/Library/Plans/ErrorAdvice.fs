/// What the user is told of a curve's error bars.
module internal Porekin.ErrorAdvice

/// Above this error from the resolution, a scan is warned of.
[<Literal>]
let private TooCoarse = 0.25

let private cure (brief: Brief) (parts: Uncertainty) =
    List.maxBy fst [
        parts.Resolution, "the scan's resolution, which a finer scan would reduce"
        parts.Threshold,
        "the threshold, which a better one would reduce (--threshold auto, or --greys if you know them)"
        parts.Cells,
        if brief.Scan.IsStaircase then
            "the steps of voxel walls, which smooth walls would remove"
        else
            $"the solver's cells, which --refine {2 * brief.Case.Refine} would reduce"
        parts.Velocities, "the velocity grid, which more --velocities would reduce"
        parts.OfMatrix,
        match brief.Pores.Matrix |> Option.exists _.HasOpenPath, List.exists Option.isSome brief.FinerLaws with
        | false, true -> "the finer scan behind --matrix, whose own results say what would reduce it"
        | true, true -> "the matrix: the error of its finer scan, or the roughness that it gives the pores' walls"
        | _, false ->
            "the roughness that the matrix gives the pores' walls, which only a scan of its own pores would show"
    ]
    |> snd

/// It speaks of the node that is least sure. An image of boxes is a model, which has no other pieces.
let sentence (brief: Brief) (nodes: BudgetNode list) : string =
    let parts, spread = nodes |> List.map _.Uncertainty |> List.maxBy _.Total, nodes.Head.Uncertainty
    let ofPiece = $"±{Format.percent parts.Total}, mostly from {cure brief parts}"
    let along = $"Along {Format.lower brief.Blank.Axis}"

    let larger =
        spread.ShapeFor5Percent
        |> List.filter (fun size -> size > 1)
        |> List.map (float >> Format.significant 2)

    // A share that is near 1 or above reads badly.
    let differs =
        if spread.Sampling < 0.6 then
            $"±{Format.percent spread.Sampling}"
        else
            $"a factor of {Format.significant 2 (exp (sqrt (log (1.0 + spread.Sampling ** 2.0))))}"

    if brief.Scan.IsExact then
        $"{along}, k is good to {ofPiece}."
    elif spread.Sampling > max parts.Total ErrorBars.Wanted then
        $"""{along}, the largest error is that another piece of this size would differ by {differs}, which a larger scan of about {String.concat " × " larger} voxels would bring to 5 %%; for this piece, k is good to {ofPiece}."""
    else
        $"{along}, k is good to {ofPiece}; another piece of this size would differ by {differs}."

/// For a curve that has no budget, why not.
let warnings (brief: Brief) (budget: ErrorBudget option) : string list = [
    match budget |> Option.map (_.Nodes >> List.map _.Uncertainty.Resolution >> List.max) with
    | Some worst when worst > TooCoarse ->
        $"Along {Format.lower brief.Blank.Axis}, the scan is too coarse for this material: what its voxels cannot show may change k by {Format.percent worst}. Only a finer scan mends that; --refine does not."
    | Some _ -> ()
    | None -> ErrorBars.missing brief.Blank.Axis
]
