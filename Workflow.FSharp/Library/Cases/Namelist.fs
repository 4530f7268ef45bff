/// Fortran's namelist input: groups from &name to /, with anything at all between them.
module internal Porekin.Namelist

open System.Text.RegularExpressions

/// Each name with its values, less their quotes. One that is given no value keeps what it had, and so is left out.
type Group = { Name: string; Assignments: (string * string list) list }

let private opening = Regex(@"!.*|[&$](?<name>[A-Za-z]\w*)")

let private token =
    Regex(
        """\G(?:[\s,;]+|!.*|(?<stop>/|[&$](?i:end)?(?!\w))|(?<key>(?>\w+))\s*=|(?:(?<times>\d{1,3})\*)?(?:'(?<single>(?:[^']|'')*)'|"(?<double>(?:[^"]|"")*)"|(?<bare>[^\s,;/!'"&$=]+)))"""
    )

/// A quoted text may go on over several lines.
let private valuesOf (found: Match) =
    let part (name: string) = found.Groups[name].Value
    let text = (part "single").Replace("''", "'") + (part "double").Replace("\"\"", "\"") + part "bare"

    if found.Groups["single"].Success || found.Groups["double"].Success || found.Groups["bare"].Success then
        List.replicate (if part "times" = "" then 1 else int (part "times")) (text.Replace("\n", "").Trim())
    else
        []

/// The group whose body starts here, and where it ends. None if it has no end.
let private body (text: string) (name: string) (start: int) =
    let mutable found, assignments = token.Match(text, start), []

    while found.Success && not found.Groups["stop"].Success do
        assignments <-
            match assignments with
            | _ when found.Groups["key"].Success -> (found.Groups["key"].Value, []) :: assignments
            | (key, values) :: earlier -> (key, values @ valuesOf found) :: earlier
            | [] -> []

        found <- found.NextMatch()

    let given = assignments |> List.rev |> List.filter (snd >> List.isEmpty >> not)

    if found.Success then
        Some({ Name = name; Assignments = given }, found.Index + found.Length)
    else
        None

/// The groups that reading these names in turn gives. Each read takes the first of its name after the last group read.
/// Fortran would then miss a group that is out of order, which is taken here all the same.
let read (names: string list) (text: string) : Group list =
    let starts name = [
        for found in opening.Matches text do
            if Format.lower found.Groups["name"].Value = Format.lower name then
                found.Index + found.Length
    ]

    let next (position: int) (name: string) =
        match starts name |> List.tryFind ((<) position) |> Option.orElse (List.tryHead (starts name)) with
        | None -> None, position
        | Some start ->
            match body text name start with
            | Some(group, stop) -> Some group, max position stop
            | None ->
                Errors.refuse
                    $"The group &{name} has no closing /, or an unclosed quote. Add it; the file may be truncated."

    names |> List.mapFold next 0 |> fst |> List.choose id
