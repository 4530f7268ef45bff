/// Ranks solve parts of one problem. A launcher can as well give each its own, and the parts would be spliced unseen.
module internal Porekin.SameJob

open System.IO
open Porekin.Core
open Porekin.Core.Formats
open Porekin.Core.Parallel

let private refuse (what: string) =
    Errors.refuse
        $"The ranks of this job were given different {what}, but they must all solve one. To give each task a job of its own, {MpiLauncher.HowToRunAlone}."

let private differs (world: World) (text: string) = world.Any(world.Broadcast text <> text)

/// All but the image's path, since each host may keep its own copy, and the threads, which are each rank's affair.
let requireCase (world: World) (isSweep: bool) (case: Case) : unit =
    let source = case.Source |> Option.filter _.IsModel

    let own = {
        case with
            Source = source
            Threads = None
            Out = Option.map Path.GetFullPath case.Out
    }

    let theirs = world.Broadcast(CaseFile.toToml own).Split '\n'
    let lines = (CaseFile.toToml own).Split '\n'
    let odd = Array.append (Array.except theirs lines) (Array.except lines theirs) |> Array.tryHead

    if differs world (string isSweep) then
        refuse "commands"

    match world.FirstOf(Option.toObj odd) with
    | null -> ()
    | line -> refuse $"settings (one has {line})"

/// Under one path, a sample of the values is enough, and no rank need read the whole image. Under several, all are compared.
let requireImage (world: World) (file: ImageFile) : unit =
    if world.Size > 1 && differs world (Fingerprint.Of(file, differs world (Path.GetFullPath file.Path))) then
        refuse "images"
