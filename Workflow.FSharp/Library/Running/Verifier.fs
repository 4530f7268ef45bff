namespace Porekin

open Porekin.Core

/// Solves points again on a finer velocity grid and on split voxels. Slip points share each grid's expansion.
type internal Verifier(job: Job, domain: FlowDomain, refined: Lazy<FlowDomain>, accommodation: float) =
    let mutable curves = Map.empty<string * int, Curve>

    /// A check that does not fit in memory leaves its error unknown, and loses nothing else.
    let kOn (onDomain: FlowDomain) refine (grid: Velocities) kn =
        let key = string grid, refine

        if not (curves.ContainsKey key) then
            let case = { job.Case with Velocities = grid; Refine = refine }
            curves <- curves.Add(key, Curve(job, onDomain, case, accommodation, false))

        match Errors.attempt (fun () -> curves[key].At(kn, id)) with
        | Ok point ->
            List.iter job.Results.Warn point.Warnings
            point.K
        | Error message ->
            job.Results.Warn $"A check of --verify is left out. {message}"
            None

    member _.Verify(point: Point) : Point =
        let grid = Velocities.Parse point.VelocityGrid
        let finer = grid.Finer domain.Space.Frame.Dimensions
        let kFiner = kOn domain job.Case.Refine finer point.Kn
        let kRefined = kOn refined.Value (2 * job.Case.Refine) grid point.Kn
        let error factor = Option.map (fun better -> factor * (point.K.Value / better - 1.0))

        let found = {
            VoxelError = error 2.0 kRefined
            KRefined = kRefined
            VelocityError = error 1.0 kFiner
            KFinerVelocities = kFiner
            FinerVelocities = string finer
        }

        { point with Verification = Some found }
