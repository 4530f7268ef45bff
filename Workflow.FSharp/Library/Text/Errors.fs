/// Refusing bad input, in the terms of flags and cases.
module internal Porekin.Errors

open Porekin.Core
open Porekin.Core.Basics

let refuse (message: string) : 'T = raise (InputException message)

let orRefuse (result: Result<'T, string list>) : 'T = result |> Result.defaultWith (String.concat "\n" >> refuse)

let flagOf (key: string) : string = "--" + key.Replace('_', '-')

/// A message of the core, with each setting in it written as a flag.
let withFlags (advice: Advice) : string =
    advice.Render(fun setting -> $"{flagOf setting.Key} {setting.Value}".TrimEnd())

let message (error: InputException) : string =
    error.Advice |> Option.ofObj |> Option.map withFlags |> Option.defaultValue error.Message

/// The value, or the message of its refusal.
let attempt (work: unit -> 'T) : Result<'T, string> =
    try
        Ok(work ())
    with :? InputException as error ->
        Error(message error)

/// For the library's entry points, whose callers never see the core's own options.
let inOwnTerms (work: unit -> 'T) : 'T =
    try
        work ()
    with :? InputException as error when not (isNull error.Advice) ->
        raise (InputException(message error, error))
