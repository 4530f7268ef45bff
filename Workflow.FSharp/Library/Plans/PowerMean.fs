/// A medium's conductance between solves that differ only in how well its matrix conducts. Each solve has its own slope, in its
/// shares of the work. From there it goes on as a power mean, which is exact for phases in parallel and in series.
module internal Porekin.PowerMean

open System

type Node = {
    /// Of each phase.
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

/// An exponent of 1 is the parallel mean, and of −1 the series one. The truth lies between them.
let private from (node: Node) (conductivities: float list) (exponent: float) =
    let power = Math.CopySign(max 1e-6 (abs exponent), exponent)
    let gains = List.map3 (fun share now before -> share * ((now / before) ** power - 1.0)) node.Shares conductivities node.Conductivities
    node.Value * (max 1e-300 (1.0 + List.sum gains)) ** (1.0 / power)

/// The exponent that leads from one solve to another. The mean rises with it.
let private exponentTo (other: Node) (node: Node) =
    let halve (low, high) _ =
        let middle = (low + high) / 2.0
        if from node other.Conductivities middle < other.Value then middle, high else low, middle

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

/// Under a power mean, the ratios of the shares are geometric in the conductivities.
let private sharesBetween (first: Node) (second: Node) (way: float) =
    let withPores (shares: float list) = List.map (max 1e-300) (max 1e-7 (1.0 - List.sum shares) :: shares)
    let parts = List.map2 (fun a b -> a ** (1.0 - way) * b ** way) (withPores first.Shares) (withPores second.Shares)
    [ for part in parts.Tail -> part / List.sum parts ]

let private between (first: Node) (second: Node) : float list -> Estimate =
    let forwards, backwards = exponentTo second first, exponentTo first second
    let start, stop = place first.Conductivities, place second.Conductivities

    fun conductivities ->
        let way = if start = stop then 0.0 else Math.Clamp((place conductivities - start) / (stop - start), 0.0, 1.0)
        let one, other = from first conductivities forwards, from second conductivities backwards
        let shares = sharesBetween first second way
        let rise = List.sum second.Shares - List.sum first.Shares

        // What the matrix carries counts by its share.
        let weight = if abs rise > 0.01 then (List.sum shares - List.sum first.Shares) / rise else way

        {
            Value = one ** (1.0 - way) * other ** way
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
