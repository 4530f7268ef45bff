namespace Porekin

/// What a solve solves. The kinetic equations are at a Knudsen number.
[<RequireQualifiedAccess>]
type internal Equation =
    | Flow of kn: float
    | Tracer of kn: float
    | Stokes
    | Laplace
    /// Those two, with a porous matrix as it is at a Knudsen number.
    | Darcy of kn: float
    | Fick of kn: float
    /// The flow, with the matrix as it is at a lower Knudsen number and times a gain. It has the shape of the flow there.
    | Likeness of kn: float * matrixKn: float * gain: float

/// What a solve is for. That sets how exact it must be, and where it is saved.
[<RequireQualifiedAccess>]
type internal Purpose =
    /// A point that the case names.
    | Point
    /// k∞ and the slip expansion.
    | Limit
    /// A fitted curve, or a figure of diffusion.
    | Node
    /// A file of the flow.
    | Field
    /// An error bar. It need not be exact, and is not saved.
    | Probe

/// The sample as it was given, or as a check or a probe changes it. Those also name their velocities.
[<RequireQualifiedAccess; NoComparison>]
type internal Variant =
    | AsGiven
    | OnGrid of Velocities
    /// Each voxel is split in two, under the same walls.
    | Refined of Velocities
    /// The walls are moved a little into the solid.
    | Moved of Velocities
    /// A coarser scan, whose answers are in its own voxels.
    | Coarser of Velocities
    /// The same under smooth walls, whatever the case's are.
    | SmoothCoarser of Velocities

[<NoComparison>]
type internal Request = { Equation: Equation; Accommodation: float; Purpose: Purpose; Variant: Variant }

/// What a plan has found out. A point is known by its place among those that the case names.
[<RequireQualifiedAccess; NoComparison>]
type internal Finding =
    | Point of place: int * Point
    /// A point that the folder has already.
    | Saved of place: int * Point
    | Diffusivity of place: int * float option
    | Verification of place: int * Verification
    /// The point's flow is that of the last solve, scaled to its own k.
    | Field of place: int
    | Limit of IntrinsicPermeability
    | Curve of FittedCurve
    | Budget of ErrorBudget
    | Note of string
    | Warning of string

/// Work that is described and not done: each step, and how to go on from its result. A plan has no effects, so the
/// executor, the forecast and a test can each follow it. It may repeat a request, and gets the same answer at no cost.
[<RequireQualifiedAccess; NoComparison; NoEquality>]
type internal Plan<'T> =
    | Done of 'T
    | Solve of Request * (Point -> Plan<'T>)
    | Tell of Finding * (unit -> Plan<'T>)

[<RequireQualifiedAccess>]
module internal Plan =
    let solve (request: Request) : Plan<Point> = Plan.Solve(request, Plan.Done)

    let tell (finding: Finding) : Plan<unit> = Plan.Tell(finding, Plan.Done)

    // These recurse only as deep as a plan has steps that need no solve, which are few.
    // fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions

    let rec bind (next: 'T -> Plan<'U>) (plan: Plan<'T>) : Plan<'U> =
        match plan with
        | Plan.Done value -> next value
        | Plan.Solve(request, rest) -> Plan.Solve(request, rest >> bind next)
        | Plan.Tell(finding, rest) -> Plan.Tell(finding, rest >> bind next)

    let map (change: 'T -> 'U) (plan: Plan<'T>) : Plan<'U> = bind (change >> Plan.Done) plan

    /// A step for each item in turn, and their results.
    let rec each (step: 'T -> Plan<'U>) (items: 'T list) : Plan<'U list> =
        match items with
        | [] -> Plan.Done []
        | item :: rest -> step item |> bind (fun first -> each step rest |> map (fun others -> first :: others))

    /// A step if there is an item for it.
    let ifAny (step: 'T -> Plan<'U>) (item: 'T option) : Plan<'U option> =
        each step (Option.toList item) |> map List.tryHead

    let warn (warnings: string list) : Plan<unit> = each (Finding.Warning >> tell) warnings |> map ignore

    /// Follows a plan to its end.
    [<TailCall>]
    let rec follow (answer: Request -> Point) (hear: Finding -> unit) (plan: Plan<'T>) : 'T =
        match plan with
        | Plan.Done value -> value
        | Plan.Solve(request, rest) -> follow answer hear (rest (answer request))
        | Plan.Tell(finding, rest) ->
            hear finding
            follow answer hear (rest ())

type internal PlanBuilder() =
    member _.Bind(plan: Plan<'T>, next: 'T -> Plan<'U>) : Plan<'U> = Plan.bind next plan
    member _.Return(value: 'T) : Plan<'T> = Plan.Done value
    member _.ReturnFrom(plan: Plan<'T>) : Plan<'T> = plan
    member _.Zero() : Plan<unit> = Plan.Done()
    member _.Delay(rest: unit -> Plan<'T>) : unit -> Plan<'T> = rest
    member _.Run(start: unit -> Plan<'T>) : Plan<'T> = start ()
    member _.Combine(first: Plan<unit>, rest: unit -> Plan<'T>) : Plan<'T> = Plan.bind rest first
    member _.For(items: 'T list, step: 'T -> Plan<unit>) : Plan<unit> = Plan.each step items |> Plan.map ignore

[<AutoOpen>]
module internal PlanSyntax =
    let plan: PlanBuilder = PlanBuilder()
