/// The permeability tensors that the points of a periodic cell add up to.
module internal Porekin.Tensors

open System

/// Jacobi's method. Each vector's largest component is positive, so that it does not flip with rounding.
let principal (symmetric: float[,]) : (float * float list) list =
    let size = Array2D.length1 symmetric

    let matrix, vectors =
        Array2D.copy symmetric, Array2D.init size size (fun i j -> if i = j then 1.0 else 0.0)

    let rotate p q =
        let angle = 0.5 * atan (2.0 * matrix[p, q] / (matrix[p, p] - matrix[q, q]))

        let turn (a: float[]) (b: float[]) =
            Array.map2 (fun x y -> cos angle * x + sin angle * y, cos angle * y - sin angle * x) a b
            |> Array.unzip

        for target in [ matrix; vectors ] do
            let first, second = turn target[*, p] target[*, q]
            target[*, p] <- first
            target[*, q] <- second

        let first, second = turn matrix[p, *] matrix[q, *]
        matrix[p, *] <- first
        matrix[q, *] <- second

    for _ in 1..10 do
        for p in 0 .. size - 2 do
            for q in p + 1 .. size - 1 do
                if matrix[p, q] <> 0.0 then
                    rotate p q

    let upright (vector: float[]) = [ for part in vector -> part * float (Math.Sign(Array.maxBy abs vector)) + 0.0 ]
    [ for i in 0 .. size - 1 -> matrix[i, i], upright vectors[*, i] ] |> List.sortByDescending fst

/// One axis's part of a tensor.
type private Column = { Path: float; Accommodation: float; Axis: Axis; Flow: float list }

let private ofColumns (axes: Axis list) (columns: Column list) : Tensor =
    let k = array2D [ for along in axes -> [ for column in columns -> column.Flow[int along] ] ]

    let values, directions =
        List.unzip (principal (k |> Array2D.mapi (fun i j entry -> (entry + k[j, i]) / 2.0)))

    let largest (entries: float[,]) = entries |> Seq.cast<float> |> Seq.map abs |> Seq.max

    {
        Tensor.MeanFreePath = Parse.number (Format.rounded 12 columns.Head.Path)
        Accommodation = columns.Head.Accommodation
        Axes = axes
        KVoxel2 = [ for row in 0 .. axes.Length - 1 -> List.ofArray k[row, *] ]
        PrincipalValues = values
        PrincipalAxes = directions
        Asymmetry = largest (k |> Array2D.mapi (fun i j entry -> entry - k[j, i])) / max (largest k) Double.Epsilon
    }

/// By accommodation, then from k∞ up.
let ofOutcome (outcome: Outcome) : Tensor list =
    let axes = [ Axis.X; Axis.Y; Axis.Z ] |> List.filter (fun axis -> outcome.Shape[int axis] > 1)

    let column path accommodation axis =
        Option.map (fun flow -> { Path = path; Accommodation = accommodation; Axis = axis; Flow = flow })

    let columns =
        List.choose id [
            for limit in outcome.Intrinsic do
                if limit.Method = Derived.Limit then
                    column 0.0 limit.Accommodation limit.Axis limit.FlowVoxel2
            for point in outcome.Points do
                column (Derived.pathOf point) point.Accommodation point.Axis point.FlowVoxel2
        ]

    let beside (first: Column) axis =
        columns
        |> List.tryFind (fun other ->
            (other.Axis, other.Accommodation) = (axis, first.Accommodation)
            && abs (other.Path - first.Path) <= 1e-9 * first.Path)

    [
        for first in columns do
            let found = List.choose (beside first) axes

            if Some first.Axis = List.tryHead axes && found.Length = axes.Length then
                ofColumns axes found
    ]
    |> List.sortBy (fun tensor -> -tensor.Accommodation, tensor.MeanFreePath)
