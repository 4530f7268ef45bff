/// From keys and values, in a case or on a command line, to a valid case.
module internal Porekin.CaseReader

let private alternatives = [
    [ "kn"; "kn_effective"; "pressure"; "mean_free_path" ]
    [ "pore"; "threshold" ]
    [ "image"; "model" ]
]

/// Applies keys and values in turn, and lists every one that is bad. `label` gives a key as the user would write it.
let apply (label: string -> string) (pairs: (string * string) list) (start: Case) : Case * string list =
    let step (case, problems) (key, text) =
        match
            Settings.tryFind key
            |> Option.map (fun setting -> Errors.attempt (fun () -> setting.Read text case))
        with
        | Some(Ok changed) -> changed, problems
        | Some(Error message) -> case, problems @ [ $"{label key}: {message}" ]
        | None ->
            case,
            problems
            @ [
                $"There is no setting '{key}'. Did you mean {label (Parse.nearest (List.map _.Key Settings.all) key)}?"
            ]

    let given = pairs |> List.choose (fst >> Settings.tryFind) |> List.map _.Key

    let clashes = [
        for group in alternatives @ [ for key in given -> [ key ] ] do
            match given |> List.filter (fun key -> List.contains key group) with
            | first :: second :: _ when first = second -> $"{label first} is given twice. Keep one."
            | first :: second :: _ -> $"{label first} and {label second} cannot be given together. Keep one."
            | _ -> ()
    ]

    List.fold step (start, List.distinct clashes) pairs

/// What the user should be told of how these keys and values are read.
let doubts (pairs: (string * string) list) : string list = [
    for key, text in pairs do
        for setting in Option.toList (Settings.tryFind key) do
            yield! setting.Doubts text
]

/// The case, if neither reading nor checking it found a problem; else all that they found.
let check (case: Case, problems: string list) : Result<Case, string list> =
    match problems, Case.validate case with
    | [], verdict -> verdict
    | _, Ok _ -> Error problems
    | _, Error more -> Error(problems @ more)
