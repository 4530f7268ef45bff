namespace Porekin

open System.Collections.Generic
open Porekin.Core

/// One axis of a sample as it was asked for, and the variants of it that `--verify` compares with.
[<NoComparison; NoEquality>]
type internal Domains = {
    Own: FlowDomain
    /// Each voxel is split in two, under the same walls.
    Refined: Lazy<FlowDomain>
    /// Smooth walls are moved by `Goals.WallShift`.
    Moved: Lazy<FlowDomain>
}

/// Solves points again on a finer velocity grid, on split voxels and with smooth walls moved. Slip points share each expansion.
type internal Verifier(job: Job, domains: Domains, accommodation: float) =
    let curves = Dictionary<FlowDomain * string, Curve>()
    let isSmooth = domains.Own.Walls = Walls.Smooth

    /// A check that does not fit in memory leaves its error unknown, and loses nothing else.
    let kOn (domain: FlowDomain) (grid: Velocities) (solve: Curve -> Point) =
        let key = domain, string grid

        if not (curves.ContainsKey key) then
            let refine = job.Case.Refine * domain.Length() / domains.Own.Length()

            curves[key] <-
                Curve(job, domain, { job.Case with Velocities = grid; Refine = refine }, accommodation, false)

        match Errors.attempt (fun () -> solve curves[key]) with
        | Ok point ->
            List.iter job.Results.Warn point.Warnings
            point.K
        | Error message ->
            job.Results.Warn $"A check of --verify is left out. {message}"
            None

    let errorOf (k: float) = Option.map (fun better -> k / better - 1.0)

    let ofVoxels (k: float) (grid: Velocities) (solve: Curve -> Point) =
        let kRefined = kOn domains.Refined.Value grid solve
        let kMoved = if isSmooth then kOn domains.Moved.Value grid solve else None
        let ofSurface = errorOf k kMoved |> Option.map abs

        // Cut cells converge at second order, and a staircase at first.
        let ofCells = errorOf k kRefined |> Option.map ((*) (if isSmooth then 4.0 / 3.0 else 2.0))
        let together (cells: float) surface = System.Math.CopySign(System.Double.Hypot(cells, surface), cells)

        {
            VoxelError = (if isSmooth then Option.map2 together ofCells ofSurface else ofCells)
            KRefined = kRefined
            VelocityError = None
            KFinerVelocities = None
            FinerVelocities = ""
            SurfaceError = ofSurface
            KMoved = kMoved
        }

    member _.Verify(point: Point) : Point =
        let grid = Velocities.Parse point.VelocityGrid
        let finer = grid.Finer domains.Own.Space.Frame.Dimensions
        let solve (curve: Curve) = curve.At(point.Kn, id)
        let kFiner = kOn domains.Own finer solve

        let found = {
            ofVoxels point.K.Value grid solve with
                VelocityError = errorOf point.K.Value kFiner
                KFinerVelocities = kFiner
                FinerVelocities = string finer
        }

        { point with Verification = Some found }

    /// For smooth walls.
    member _.Verify(limit: IntrinsicPermeability) : IntrinsicPermeability = {
        limit with
            Checks = Some(ofVoxels limit.K Velocities.Auto _.Stokes)
    }
