/// A program written against 0.1.0. It holds what the F# compiler sees and an assembly does not show: abbreviations,
/// units of measure, and names that later builder operations must not capture. It is never edited to make it compile.
module Porekin.Tests.ReleasedProgramTests

open System.Threading
open System.Threading.Tasks
open FSharp.Data.UnitSystems.SI.UnitSymbols
open Xunit

let private enumerations: Porekin.Axis * Porekin.Ends * Porekin.Scheme * Porekin.Solver * Porekin.Velocities =
    Porekin.Axis.X, Porekin.Ends.Pad, Porekin.Scheme.Diamond, Porekin.Solver.Krylov, Porekin.Velocities.Tensor 4

open Porekin
open Porekin.Core

[<Fact>]
let ``a program written against the first release compiles and runs`` () : unit =
    let axis, kind, differences, iteration, grid = enumerations
    let size: float<m> = micrometres 0.01
    let pressure: float<Pa> = Gas.pressure Gas.Argon (celsius 26.85: float<K>) (nanometres 20.0)
    let xenon = Gas.Custom("xenon", Gas.molarMass Gas.Argon + 0.09<kg / mol>, 2.3e-5<Pa s>)
    let key, padding, walls = "slit", 2, [ 1.0 ]

    let job =
        case {
            named key
            model (Model.Channel(gap = 4, length = 4))
            refine padding
            accommodation walls
            axes [ axis ]
            ends kind
            scheme differences
            solver iteration
            velocities grid
            voxelSize size
            gas Gas.Argon (kelvin 300.0)
            pressures [ pressure ]
        }

    let watch = { OnProgress = ignore; Cancellation = CancellationToken.None }

    let outcome =
        Run.sweepWith watch {
            job with
                CheckpointEvery = 60.0<s>
                Crop = [ { Start = 0; End = None }; { Start = 0; End = Some 6 } ]
        }

    let point, limit, state = outcome.Points.Head, outcome.Intrinsic.Head, outcome.Gas.Value
    let darcies: float<mD> list = [ point.KMillidarcy.Value; limit.KMillidarcy.Value ]
    let areas: float<m^2> list = [ point.KSquareMetres.Value; limit.KSquareMetres.Value ]

    let stresses: float<Pa> list = [
        point.Pressure.Value
        limit.KlinkenbergPressure.Value
        Gas.diluteLimit xenon state.Temperature
    ]

    let diffusivity: float<m^2 / s> =
        state.MeanSpeed * outcome.VoxelSize.Value + areas.Head * stresses.Head / state.Viscosity

    same darcies (List.map toMillidarcy areas)
    close 1e-9 0.5 point.Kn
    Assert.True(diffusivity > 0.0<m^2 / s> && Parallel.For(0, 2, ignore<int>).IsCompleted)
    same (Some size, Int3(4, 6, 1)) ((Inspection.ofCase job).VoxelSize, (Model.image (Model.Channel(4, 4))).Shape)

// Without an annotation, a field's name picks its record, so it must not gain a namesake that would be picked instead.
let private checkOf point = point.Verification
let private notesOf inspection = inspection.Notes

[<Fact>]
let ``a field without an annotation still means the first release's record`` () : unit =
    let job = { case { model (Model.Channel(4, 4)) } with Points = Points.Knudsen [ 1.0 ] }
    Assert.Single(notesOf (Inspection.ofCase job)) |> ignore
    same None (checkOf (Run.pointsWith Watch.silent job).Points.Head)
