/// The Fortran namelists of PIKS2D and PIKS3D.
module internal Porekin.PiksInput

open System.Text.RegularExpressions

let private withoutMeaning = [
    "mpi_xdim"
    "mpi_ydim"
    "mpi_zdim"
    "block_repx"
    "block_repy"
    "block_repz"
    "Ref_L"
    "pressDrop"
    "maxStep"
    "chkConvergeStep"
    "eps"
    "saveStep"
    "saveLast"
    "saveFormat"
]

let private meaningful = [
    "imageFileName"
    "Nx"
    "Ny"
    "Nz"
    "wallExtOrder"
    "fluidLayer"
    "Nc_fundamental"
    "halfRange"
    "Kn"
    "allKnStr"
    "accom"
]

let recognises (text: string) : bool = text.Contains("&physicalNml", System.StringComparison.OrdinalIgnoreCase)

let private assignments (text: string) =
    let uncommented = Regex.Replace(text, """('[^'\n]*'|"[^"\n]*")|!.*""", "$1")

    [
        for found in
            Regex.Matches(
                uncommented,
                """(?>\b(\w+))\s*=\s*(?:'([^'\n]*)'|"([^"\n]*)"|((?:[^\s,/&]|[,\s]+(?=[-+.\d]))*))"""
            ) -> found.Groups[1].Value, (found.Groups[2].Value + found.Groups[3].Value + found.Groups[4].Value).Trim()
    ]

/// The settings that mean what PIKS would do, and a notice that names the rest.
let read (text: string) : (string * string) list * string list =
    let given = assignments text
    let isOneOf names key = names |> List.exists (fun name -> Format.lower name = Format.lower key)

    for key, _ in given do
        if not (isOneOf (meaningful @ withoutMeaning) key) then
            Errors.refuse
                $"PIKS has no setting '{key}'. Did you mean {Parse.nearest (meaningful @ withoutMeaning) key}?"

    let find names = given |> List.tryFindBack (fst >> isOneOf names) |> Option.map snd

    let required name =
        find [ name ]
        |> Option.defaultWith (fun () ->
            Errors.refuse $"The PIKS input has no {name}. Add it; the file may be truncated.")

    let layers = find [ "fluidLayer" ] |> Option.map Parse.whole |> Option.defaultValue 0

    let isFullRange =
        find [ "halfRange" ]
        |> Option.exists (fun value -> (Format.lower value).TrimStart('.').StartsWith 'f')

    let pairs = [
        "image", required "imageFileName"
        "shape", $"""{required "Nx"} {required "Ny"} {find [ "Nz" ] |> Option.defaultValue "1"}"""
        "scheme", "upwind2"
        "intrinsic", "smallest-kn"
        "ends", (if layers = 0 then "periodic" else "pad")
        if layers <> 0 then
            "padding", string layers
        "wall_order", (if find [ "wallExtOrder" ] = Some "1" then "1" else "2")
        "velocities", string (2L * int64 (Parse.whole (required "Nc_fundamental")))
        "kn", (find [ "allKnStr" ] |> Option.defaultWith (fun () -> required "Kn")).Replace(',', ' ')
        "accommodation", find [ "accom" ] |> Option.defaultValue "1"
    ]

    let unused = given |> List.map fst |> List.filter (isOneOf withoutMeaning)

    pairs,
    [
        if not unused.IsEmpty then
            $"""These PIKS settings have no meaning here and are not used: {String.concat ", " unused}. Porekin iterates to --tolerance."""
        if isFullRange then
            "halfRange = F is not used: Porekin's Gauss-Hermite grids are always half-range."
    ]
