/// The settings that say which image is meant, and how it becomes pore and solid.
module internal Porekin.ImageSettings

open Porekin.Core.Formats
open Porekin.SettingForms
open Porekin.SettingText

let private image = [
    setting
        Scope.Presentation
        "name"
        "what tables and charts call the sample."
        (fun text c -> { c with Name = Some text })
        (fun c -> Option.map Value.Text c.Name)
    setting
        Scope.Image
        "image"
        "an image or a folder of slices, relative to the case."
        (fun text c -> { c with Source = Some(Source.File text) })
        (fun c ->
            match c.Source with
            | Some(Source.File path) -> Some(Value.Text path)
            | _ -> None)
    setting
        Scope.Image
        "model"
        "a generated medium, such as carpet size=108."
        (fun text c -> { c with Source = Some(Source.Model(Model.parse text)) })
        (fun c ->
            match c.Source with
            | Some(Source.Model model) -> Some(Value.Text(Model.show model))
            | _ -> None)
    setting
        Scope.Image
        "shape"
        "the size of a headerless image, NX NY [NZ]."
        (fun text c -> { c with Shape = Some(Parse.shape text) })
        (fun c -> Option.map sizes c.Shape)
    setting
        Scope.Image
        "dtype"
        "the type of a raw file's values: uint8 (default), uint16, float32be, ..."
        (fun text c -> { c with DataType = Some(string (SampleFormat.Parse text)) })
        (fun c -> Option.map Value.Text c.DataType)
    setting
        Scope.Image
        "key"
        "the array to take from a file, the file from an archive, or the series of slices from a folder."
        (fun text c -> { c with Key = Some text })
        (fun c -> Option.map Value.Text c.Key)
    setting
        Scope.Image
        "channel"
        "the channel to take from a file that has several, counting from 0."
        (fun text c -> { c with ChannelIndex = Some(Parse.whole text) })
        (fun c -> Option.map count c.ChannelIndex)
    setting
        Scope.Image
        "time"
        "the time to take from a file that has several, counting from 0."
        (fun text c -> { c with TimeIndex = Some(Parse.whole text) })
        (fun c -> Option.map count c.TimeIndex)
    setting
        Scope.Image
        "repeat"
        "copies of the image along each axis, NX NY [NZ]."
        (fun text c -> { c with Copies = Some(Parse.shape text) })
        (fun c -> Option.map sizes c.Copies)
    setting
        Scope.Image
        "pore"
        "the stored values that are pore (default 0)."
        (fun text c -> { c with Pore = Pore.Values(storedValues text) })
        (fun c ->
            match c.Pore with
            | Pore.Values values -> list values
            | _ -> None)
    setting
        Scope.Image
        "matrix"
        "stored values that are porous below the voxel, each as V=FOLDER of a finer scan's sweep, or V=DIAMETER,POROSITY,TORTUOSITY such as 1=20nm,0.3,3."
        (fun text c -> { c with MatrixPhases = MatrixText.parse text })
        (fun c ->
            Some(Value.Many(List.map (MatrixText.show >> Value.Text) c.MatrixPhases))
            |> Option.filter (fun _ -> not c.MatrixPhases.IsEmpty))
    setting
        Scope.Image
        "crop"
        "x0:x1,y0:y1[,z0:z1], zero-based, end excluded."
        (fun text c -> { c with Crop = crop text })
        (fun c ->
            let ranges = [
                for span in c.Crop -> $"""{span.Start}:{span.End |> Option.map string |> Option.defaultValue ""}"""
            ]

            if ranges.IsEmpty then None else Some(Value.Text(String.concat "," ranges)))
    setting
        Scope.Image
        "outside"
        "the stored values that are not sample, such as 0 or nan; cylinder: all but the one inscribed along the flow; or fill: the constant edges of each page."
        (fun text c -> { c with Outside = outside text })
        (fun c ->
            match c.Outside with
            | Outside.Nothing -> None
            | Outside.Cylinder -> Some(Value.Text "cylinder")
            | Outside.Fill -> Some(Value.Text "fill")
            | Outside.Values values -> list values)
    setting
        Scope.Equations
        "refine"
        "split each voxel N times along each axis."
        (fun text c -> { c with Refine = Parse.whole text })
        (fun c -> Some(count c.Refine))
    setting
        Scope.Equations
        "walls"
        "auto (default), smooth, or voxel. Auto is smooth unless the image is made of boxes."
        (fun text c -> { c with Walls = Parse.choice (Parse.named ()) text })
        (fun c -> word c.Walls)
]

let private scan = [
    setting
        Scope.Image
        "threshold"
        "the grey at which the walls lie, or auto. Pore is below it."
        (fun text c -> {
            c with
                Pore = unlessAuto (Parse.number >> Pore.Below) text |> Option.defaultValue Pore.AutoThreshold
        })
        (fun c ->
            match c.Pore with
            | Pore.Below threshold -> Some(Value.Number threshold)
            | Pore.AutoThreshold -> word "auto"
            | _ -> None)
    setting
        Scope.Image
        "pores"
        "which side of the threshold is pore: dark (default) or bright."
        (fun text c -> { c with BrightPores = Parse.choice [ "dark", false; "bright", true ] text })
        (fun c -> word (if c.BrightPores then "bright" else "dark"))
    setting
        Scope.Image
        "blur"
        "the scanner's Gaussian blur in voxels, or auto (default). 0 takes the greys as they are."
        (fun text c -> { c with ScanBlur = unlessAuto Parse.number text })
        (fun c -> c.ScanBlur |> Option.map Value.Number |> Option.orElse (word "auto"))
    setting
        Scope.Image
        "greys"
        "the greys of pure pore and pure solid (default: estimated)."
        (fun text c -> { c with ScanGreys = unlessAuto greys text })
        (fun c -> c.ScanGreys |> Option.bind (fun (pore, solid) -> list [ pore; solid ]))
    setting
        Scope.Image
        "shading"
        "keep (default), or flatten: remove a slow drift of brightness before the threshold."
        (fun text c -> { c with FlattenShading = Parse.choice [ "keep", false; "flatten", true ] text })
        (fun c -> word (if c.FlattenShading then "flatten" else "keep"))
]

let all: Setting list = image @ scan
