/// The hashes that say which folder and which checkpoint belong to a case. They follow from each setting's scope.
module internal Porekin.Identity

open System

let hash (parts: string list) : string =
    let bytes = parts |> String.concat "\n" |> Text.Encoding.UTF8.GetBytes
    Convert.ToHexStringLower(Security.Cryptography.SHA256.HashData bytes).Substring(0, 16)

let private text (value: Value option) =
    match value with
    | None -> ""
    | Some(Value.Text words) -> words
    | Some other -> Toml.show other

/// The first release's parts are frozen, with its order and spelling. A later setting is added only where it departs
/// from what that release did, or every saved folder and checkpoint would be orphaned.
let private parts (settings: Setting list) scopes (frozen: (string * string) list) (case: Case) = [
    yield! List.map snd frozen
    let released = {
        Case.defaults with
            Walls = (if case.Walls = Walls.Auto then Walls.Auto else Walls.Voxel)
    }

    for setting in settings do
        let isLater = not (List.exists (fst >> (=) setting.Key) frozen)

        if isLater && List.contains setting.Scope scopes && setting.Show case <> setting.Show released then
            $"{setting.Key}={text (setting.Show case)}"
]

/// The settings that only turn a folder's solves into physical units.
let units: string list = [ "voxel_size"; "gas"; "temperature" ]

/// Version 0.1.0 also hashed the `units`, so its folders are recognised by their texts.
let ofFolderIn (unitTexts: string list) (settings: Setting list) (imageHash: string) (case: Case) : string =
    let keys = "refine ends padding velocities scheme solver wall_order tolerance"
    let frozen = [ for key in keys.Split ' ' -> key, text ((Settings.tryFind key).Value.Show case) ]

    hash (
        imageHash
        :: parts settings [ Scope.Equations; Scope.Result ] (frozen @ List.zip units unitTexts) case
    )

let unitTexts (case: Case) : string list = [ for key in units -> text ((Settings.tryFind key).Value.Show case) ]

/// Equal for cases that may share a folder.
let ofFolder (settings: Setting list) (imageHash: string) (case: Case) : string =
    ofFolderIn [ ""; ""; "" ] settings imageHash case

/// What a solve's state depends on. The case has one axis, one Kn and one accommodation, and the grid that is used.
let ofSolve (settings: Setting list) (imageHash: string) (case: Case) : string list =
    match case.Flow, case.Points, case.Accommodation with
    | Flow.Along [ axis ], Points.Knudsen [ kn ], [ accommodation ] ->
        let frozen = [
            "axis", string axis
            "ends", string case.Ends
            "padding", string (if case.Ends = Ends.Pad then case.Padding * case.Refine else 0)
            "refine", string case.Refine
            "kn", Format.exact kn
            "velocities", string case.Velocities
            "accommodation", Format.exact accommodation
            "scheme", string case.Scheme
            "wall_order", string case.WallOrder
            "solver", string case.Solver
        ]

        imageHash :: parts settings [ Scope.Equations; Scope.Point ] frozen case
    | _ -> invalidArg (nameof case) "A solve has one point."

/// The grid that such an identity names, once its parts are joined by spaces.
let gridIn (identity: string) : Velocities option =
    let grid =
        Text.RegularExpressions.Regex.Match(identity, @" (\S+) \S+ (Diamond|Upwind2) ").Groups[1].Value

    Errors.attempt (fun () -> Velocities.Parse grid) |> Result.toOption
