/// A medium's conductance between solves that differ only in how well its matrix conducts. Each solve has its own slope, in its
/// shares of the work. From there it goes on as a power mean, which is exact for parts in parallel and in series.
module internal Porekin.PowerMean

open System

type Node = {
    /// Of each part of the matrix. The rest of the work is the pores'.
    Conductivities: float list
    Value: float
    Shares: float list
    Run: Point
}

type Estimate = {
    Value: float
    /// Relative.
    Error: float
    Shares: float list
    /// The solves on either side, each with its weight.
    Between: (Point * float) list
}

let private nonZero (exponent: float) = Math.CopySign(max 1e-6 (abs exponent), exponent)

/// The terms of the mean: what each part's share has grown to.
let private grown (node: Node) (conductivities: float list) (exponent: float) =
    List.map3
        (fun share now before -> share * (now / before) ** nonZero exponent)
        node.Shares
        conductivities
        node.Conductivities

/// An exponent of 1 is the parallel mean, and of −1 the series one. The truth lies between them.
let private from (node: Node) (conductivities: float list) (exponent: float) =
    let gain = List.sum (grown node conductivities exponent) - List.sum node.Shares
    node.Value * (max 1e-300 (1.0 + gain)) ** (1.0 / nonZero exponent)

/// The exponent that leads from one solve to another. The mean rises with it.
let private exponentTo (other: Node) (node: Node) =
    let halve (low, high) _ =
        let middle = (low + high) / 2.0

        if from node other.Conductivities middle < other.Value then
            middle, high
        else
            low, middle

    List.fold halve (-1.0, 1.0) [ 1..40 ] |> fst

let private place (conductivities: float list) = List.sumBy log conductivities

let private alone (node: Node) (conductivities: float list) : Estimate =
    let lowest, highest = from node conductivities -1.0, from node conductivities 1.0

    {
        Value = sqrt (lowest * highest)
        Error = log (highest / lowest) / 2.0
        Shares = node.Shares
        Between = [ node.Run, 1.0 ]
    }

/// The terms of the same mean, with the pores' first.
let private terms (node: Node) (conductivities: float list) (exponent: float) =
    List.map (max 1e-300) (max 1e-7 (1.0 - List.sum node.Shares) :: grown node conductivities exponent)

let private between (first: Node) (second: Node) : float list -> Estimate =
    let forwards, backwards = exponentTo second first, exponentTo first second
    let start, stop = place first.Conductivities, place second.Conductivities

    fun conductivities ->
        let way =
            if start = stop then
                0.0
            else
                Math.Clamp((place conductivities - start) / (stop - start), 0.0, 1.0)

        let one, other = from first conductivities forwards, from second conductivities backwards
        let blend (a: float) (b: float) = a ** (1.0 - way) * b ** way

        let parts =
            List.map2 blend (terms first conductivities forwards) (terms second conductivities backwards)

        let shares = [ for part in parts.Tail -> part / List.sum parts ]
        let rise = List.sum second.Shares - List.sum first.Shares

        // What the matrix carries counts by its share.
        let weight =
            if abs rise > 0.01 then
                (List.sum shares - List.sum first.Shares) / rise
            else
                way

        {
            Value = blend one other
            Error = abs (log (one / other)) * sqrt (way * (1.0 - way))
            Shares = shares
            Between = [ first.Run, 1.0 - weight; second.Run, weight ]
        }

/// There is at least one node.
let through (nodes: Node list) : float list -> Estimate =
    match List.sortBy (fun (node: Node) -> place node.Conductivities) nodes with
    | [ only ] -> alone only
    | sorted ->
        let pieces = [ for first, second in List.pairwise sorted -> place second.Conductivities, between first second ]

        fun conductivities ->
            pieces
            |> List.tryFind (fun (stop, _) -> place conductivities <= stop)
            |> Option.defaultValue (List.last pieces)
            |> fun (_, piece) -> piece conductivities
