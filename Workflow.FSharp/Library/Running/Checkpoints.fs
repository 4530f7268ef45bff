/// Which checkpoint in a job's folder belongs to a solve. `settings` are the solve's own, and `wanted` is its place.
module internal Porekin.Checkpoints

open System
open System.IO
open Porekin.Core.Output

let private identityOf (job: Job) (request: Request) (settings: Case) (wanted: Point) =
    let place = {
        settings with
            Flow = Flow.Along [ wanted.Axis ]
            Points = Points.Knudsen [ wanted.Kn ]
            Accommodation = [ wanted.Accommodation ]
    }

    [
        yield! Identity.ofSolve Settings.all job.Source.Identity place
        if request.Variant.IsMoved then
            $"shift={Format.rounded 3 (float (WallRules.ofKind job.Case.Walls).Shift.Value)}"
        match request.Equation with
        | Equation.Flow _
        | Equation.Stokes -> ()
        | Equation.Likeness(_, kn, gain) -> $"matrix={Format.rounded 9 kn},{Format.rounded 3 gain}"
        | _ -> Format.lower wanted.Method
    ]

let ofSolve (job: Job) (request: Request) (settings: Case) (wanted: Point) (folder: string) : Checkpoint =
    let identity = identityOf job request settings wanted

    // The compiler asks for `new` on what is disposable.
    // fsharplint:disable-next-line RedundantNewKeyword
    new Checkpoint(
        ResultStore.checkpointOf folder identity,
        String.concat " " identity,
        TimeSpan.FromSeconds(float job.Case.CheckpointEvery),
        job.World,
        Progress.Notice >> job.Watch.OnProgress
    )

/// The velocities that the solve was begun on, if they are not its own. Those of `--verify` would be taken for such, so it has
/// none. Every rank calls this.
let otherGrid (job: Job) (request: Request) (settings: Case) (wanted: Point) (folder: string) : Velocities option =
    let isBegun grid =
        Directory.Exists(
            ResultStore.checkpointOf folder (identityOf job request { settings with Velocities = grid } wanted)
        )

    let grids () = [
        for saved in Directory.GetDirectories(folder, "checkpoint-*") do
            yield! Option.toList (Identity.gridIn (string (Checkpoint.IdentityIn saved)))
    ]

    let mayHaveOther =
        job.World.IsRoot
        && not job.Case.Verify
        && Directory.Exists folder
        && not (isBegun settings.Velocities)

    let found = if mayHaveOther then List.tryFind isBegun (grids ()) else None

    match job.World.Broadcast(found |> Option.map string |> Option.defaultValue "") with
    | "" -> None
    | grid -> Some(Velocities.Parse grid)
