/// The size and the shape of a voxel, from what the case and the file each say.
module internal Porekin.Calibration

open FSharp.Data.UnitSystems.SI.UnitSymbols
open Porekin.Core

type Voxel = {
    /// Along x.
    Size: float<m> option
    Shape: VoxelShape
    Notes: string list
    Warnings: string list
}

/// Beyond this, a wrong calibration is as likely as a true one.
[<Literal>]
let private LargestUsualElongation = 10.0

let private ofRatio (edges: float list) (size: Int3) =
    let over (edge: float) = Parse.number (Format.rounded 6 (edge / edges.Head))

    match edges with
    | [ _; y; z ] -> VoxelShape(over y, over z)
    | [ _; y ] when size.Z = 1 -> VoxelShape(over y, 1.0)
    | _ ->
        Errors.refuse
            "The image is 3D, and the voxel size has two edges. Give one size, or three, such as 5nm 5nm 20nm."

/// One size stands for a cube, unless the file has a shape and lacks only the unit.
let voxel (case: Case) (file: ImageFile option) (size: Int3) : Voxel =
    let statedSize =
        file
        |> Option.bind (_.VoxelSize >> Option.ofNullable)
        |> Option.map (fun edge -> Format.tidy edge * 1.0<m>)

    let stated = file |> Option.map _.VoxelShape |> Option.defaultValue VoxelShape.Cube
    let overrides = case.VoxelRatio.IsEmpty && case.VoxelSize.IsSome && stated <> VoxelShape.Cube

    let chosen =
        if not case.VoxelRatio.IsEmpty then ofRatio case.VoxelRatio size
        elif overrides && statedSize.IsSome then VoxelShape.Cube
        else stated

    let shape = if size.Z = 1 then VoxelShape(chosen.Y, 1.0) else chosen

    {
        Size = case.VoxelSize |> Option.orElse statedSize
        Shape = shape
        Notes = [
            if shape <> VoxelShape.Cube then
                $"The voxels' edges are {shape}, and are solved as they are. A voxel, as a unit, is the edge along x."
            if overrides && statedSize.IsNone then
                "--voxel-size is taken as the edge along x, and the file gives the others. For cubes, give three sizes."
        ]
        Warnings = [
            if overrides && statedSize.IsSome then
                $"The file's voxels have edges of {stated}, but one --voxel-size makes them cubes. To keep their shape, give three sizes, or none."
            if shape.Elongation > LargestUsualElongation then
                $"A voxel's edges differ by a factor of {Format.rounded 4 shape.Elongation}, so k depends on the longest. If the scan is not like that, give its three sizes with --voxel-size."
        ]
    }
