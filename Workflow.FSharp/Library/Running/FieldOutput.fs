/// A solution's flow, as a picture for the report and as a file for ParaView.
module internal Porekin.FieldOutput

open System
open System.IO
open Porekin.Core
open Porekin.Core.Output
open Porekin.Core.Storage

let picture (sample: Sample) (axis: Axis) (refine: int) (kn: float) (field: FlowField) : Slice =
    let slice = field.Slice 200

    let toBytes top =
        Array.map (fun (value: float32) ->
            if Single.IsNaN value then
                255uy
            else
                byte (254f * Math.Clamp(value / top, 0f, 1f) + 0.5f))

    let fastest = Array.fold (fun top speed -> if speed > top then speed else top) Single.Epsilon
    let frame = sample.Frame(axis, 1)
    let blocks = if frame.Dimensions = 3 then Some((field.Blocks 64).ToTuple()) else None

    {
        Axis = axis
        Across = slice.Across
        Kn = kn
        Width = slice.Width
        Step = float slice.Step * sample.Ratio[int axis] / float refine
        StepAcross = float slice.Step * sample.Ratio[int slice.Across] / float refine
        Pressure = toBytes 1f slice.Pressure
        Speed = toBytes (fastest slice.Speed) slice.Speed
        Volume = blocks |> Option.map (fun (_, speeds) -> toBytes (fastest speeds) speeds)
        VolumeShape =
            blocks |> Option.map (fun (shape, _) -> [ for along in 0..2 -> shape[along], frame.Spacing[along] ])
        MatrixPhases = Option.ofObj slice.Phases
    }

/// Writes a point's field with its velocities times a factor, and returns the file's name. Every rank calls this.
let write (folder: string) (sample: Sample) (refine: int) (point: Point) (factor: float) (field: FlowField) : string =
    let edges = sample.VoxelSizes |> Option.map (List.map float) |> Option.defaultValue sample.Ratio
    let spacing = [| for edge in edges -> edge / float refine |]
    let corner = Int3.From(fun along -> sample.Corner[along] * refine)
    let writer = VtkWriter(field, spacing, corner, factor * field.FluxFactor())

    try
        string (Path.GetFileName(writer.Write(ResultStore.fieldOf folder point)))
    with error when FileFault.Is error ->
        Errors.refuse
            $"The flow field could not be written, and earlier results are untouched. {FileFault.Describe error}"
