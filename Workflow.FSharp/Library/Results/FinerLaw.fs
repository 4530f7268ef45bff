namespace Porekin

open FSharp.Data.UnitSystems.SI.UnitSymbols
open Porekin.Core.Geometry

/// A finer scan's curves as the law of a matrix, in the voxels of a coarser one. An axis that it lacks takes the mean of the others.
type internal FinerLaw(scan: FinerScan, voxel: float<m>) =
    /// Along an axis with no path, a matrix still conducts this share of its mean, so that no voxel is cut off.
    [<Literal>]
    let Least = 1e-6

    let ratio = scan.VoxelSize / voxel

    /// Those with the nearest accommodation.
    let curvesAt (accommodation: float) =
        let nearest =
            scan.Curves |> List.map _.Accommodation |> List.minBy (fun own -> abs (own - accommodation))

        scan.Curves |> List.filter (fun curve -> curve.Accommodation = nearest)

    let along (axis: int) (accommodation: float) (value: FittedCurve -> float) =
        let curves = curvesAt accommodation
        let mean = List.averageBy value curves

        match curves |> List.tryFind (fun curve -> int curve.Axis = axis) with
        | Some curve -> max (value curve) (Least * mean)
        | None -> mean

    /// Without a tracer's own curve, Bosanquet's formula joins the two limits.
    let diffusivity (path: float) (curve: FittedCurve) =
        match Curves.diffusivityFit curve path, curve.FormationFactor, curve.KnudsenDiffusivity with
        | Some(fitted, _), _, _ -> fitted
        | None, Some formation, Some knudsen -> Curves.bosanquet formation knudsen path
        | _ -> nan

    member _.KnowsTracer: bool = scan.Curves |> List.forall (diffusivity 1.0 >> System.Double.IsFinite)

    /// A slit's flow has no limit without collisions.
    member _.HasSlit: bool = scan.Curves |> List.exists _.KnudsenDiffusivity.IsNone

    /// The relative error of the fit that is read at a mean free path.
    member _.FitError(axis: Axis, accommodation: float, path: float) : float =
        along (int axis) accommodation (fun curve -> Curves.error curve (path / ratio))

    /// A part of the scan's own uncertainty, or zero if it has none.
    member _.Uncertainty(axis: Axis, accommodation: float, read: ErrorBudget -> float) : float =
        along (int axis) accommodation (fun curve ->
            scan.ErrorBudgets
            |> List.filter (fun budget -> (budget.Axis, budget.Accommodation) = (curve.Axis, curve.Accommodation))
            |> List.sumBy read)

    /// A mean free path in the finer scan's voxels.
    member _.Finer(path: float) : float = path / ratio

    interface IMatrixLaw with
        member _.Permeability(axis, path, accommodation) =
            ratio * ratio * along axis accommodation (fun curve -> Curves.permeability curve (path / ratio))

        member _.Diffusivity(axis, path, accommodation) = ratio * along axis accommodation (diffusivity (path / ratio))

        member _.FormationFactor(axis) =
            1.0 / along axis 1.0 (fun curve -> Option.toList curve.FormationFactor |> List.sumBy ((/) 1.0))
