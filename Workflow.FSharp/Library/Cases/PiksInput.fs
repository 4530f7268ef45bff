/// The para.in of PIKS2D and PIKS3D.
module internal Porekin.PiksInput

/// In the order that PIKS reads them.
let private groups = [
    "physicalNml", "imageFileName Nx Ny Nz wallExtOrder fluidLayer Ref_L"
    "velocityNml", "Nc_fundamental halfRange"
    "mpiNml", "mpi_xdim mpi_ydim mpi_zdim block_repx block_repy block_repz"
    "solverNml", "maxStep chkConvergeStep eps saveStep saveLast saveFormat"
    "flowNml", "Kn allKnStr pressDrop accom"
]

let private known = [
    for group, names in groups do
        for name in names.Split ' ' -> name, group
]

let private hasNoMeaning (name: string, group: string) =
    group = "solverNml" || name.StartsWith "mpi_" || name = "Ref_L" || name = "pressDrop"

let recognises (text: string) : bool =
    Seq.exists (fun mark -> text.Contains($"{mark}physicalNml", System.StringComparison.OrdinalIgnoreCase)) "&$"

/// Each setting by PIKS's own spelling, with its group and its values.
let private assignments (text: string) = [
    for group in Namelist.read (List.map fst groups) text do
        for key, values in group.Assignments do
            match known |> List.tryFind (fun (name, _) -> Format.lower name = Format.lower key) with
            | Some(name, own) when own = group.Name -> (name, own), String.concat " " values
            | Some(name, own) -> Errors.refuse $"PIKS does not read {name} in &{group.Name}. Move it to &{own}."
            | None ->
                Errors.refuse $"PIKS has no setting '{key}'. Did you mean {Parse.nearest (List.map fst known) key}?"
]

/// The settings that mean what PIKS would do, and a notice that names the rest.
let read (text: string) : (string * string) list * string list =
    let given = assignments text
    let find name = given |> List.tryFindBack (fst >> fst >> (=) name) |> Option.map snd
    let whole name missing = find name |> Option.map Parse.whole |> Option.defaultValue missing

    let required name =
        find name
        |> Option.defaultWith (fun () ->
            Errors.refuse $"The PIKS input has no {name}. Add it; the file may be truncated.")

    let layers, copies = whole "fluidLayer" 0, [ for axis in "xyz" -> whole $"block_rep{axis}" 1 ]

    if layers <> 0 && copies.Head <> 1 then
        Errors.refuse
            "With block_repx, PIKS3D repeats its fluid layers too, and Porekin does not. Set fluidLayer = 0 or block_repx = 1."

    let pairs = [
        "image", required "imageFileName"
        "shape", $"""{required "Nx"} {required "Ny"} {whole "Nz" 1}"""
        if copies <> [ 1; 1; 1 ] then
            "repeat", copies |> List.map string |> String.concat " "
        "scheme", "upwind2"
        "intrinsic", "smallest-kn"
        "ends", (if layers = 0 then "periodic" else "pad")
        if layers <> 0 then
            "padding", string layers
        "wall_order", (if whole "wallExtOrder" 2 = 1 then "1" else "2")
        "velocities", string (2L * int64 (Parse.whole (required "Nc_fundamental")))
        "kn", (find "allKnStr" |> Option.defaultWith (fun () -> required "Kn")).Replace(',', ' ')
        "accommodation", find "accom" |> Option.defaultValue "1"
    ]

    let unused = given |> List.map fst |> List.filter hasNoMeaning |> List.map fst

    pairs,
    [
        if not unused.IsEmpty then
            $"""These PIKS settings have no meaning here and are not used: {String.concat ", " unused}. Porekin iterates to --tolerance."""
        if find "halfRange" |> Option.exists (fun value -> (Format.lower value).TrimStart('.').StartsWith 'f') then
            "halfRange = F is not used: Porekin's Gauss-Hermite grids are always half-range."
    ]
