/// Working with the files that releases saved, in tests/formats.
module Porekin.Tests.SavedFiles

open System.Collections.Generic
open System.IO
open System.Text.Json.Nodes
open Xunit

let folder (name: string) : string = Path.Combine(root, "tests", "formats", name)

/// A desk with a copy of one of a release's cases.
let copy (release: string) (kind: string) : Desk =
    let desk = new Desk()
    desk.Run [ "cp"; "-r"; Path.Combine(release, kind, "."); "." ] |> succeeded |> ignore
    desk

/// Every value in a JSON tree, and the length of every list, by its path.
let private leaves (top: JsonNode) =
    let pending = Stack<string * (JsonNode | null)> [ "", top ]

    Map [
        while pending.Count > 0 do
            match pending.Pop() with
            | path, (:? JsonObject as entries) ->
                for entry in entries do
                    pending.Push($"{path}/{entry.Key}", entry.Value)
            | path, (:? JsonArray as items) ->
                pending.Push($"{path}/length", JsonValue.Create items.Count)

                for index in 0 .. items.Count - 1 do
                    pending.Push($"{path}/{index}", items[index])
            | path, value -> path, value
    ]

let private parse (json: string) = nonNull (JsonNode.Parse json)

let private keeps (name: string) (old: JsonNode) (now: JsonNode) =
    let kept = leaves now

    for KeyValue(path, value) in leaves old do
        Assert.True(kept.ContainsKey path && JsonNode.DeepEquals(value, kept[path]), $"{name}{path} has changed.")

/// Every value of one result is in another, but for those under the keys named. The other may have more keys.
let keepsAllBut (keys: string list) (before: string) (after: string) : unit =
    let old = (parse before).AsObject()
    List.iter (old.Remove >> ignore<bool>) keys
    keeps "" old (parse after)

/// The items of these lists are in a later result as they were, whatever has joined them.
let keepsItems (lists: string list) (before: string) (after: string) : unit =
    let place (item: JsonNode) = [ for key in words "axis kn mean_free_path" -> string item[key] ]

    for list in lists do
        let items (json: string) = [ for item in (nonNull (parse json).[list]).AsArray() -> nonNull item ]

        for old in items before do
            // A later release may add one of those keys.
            let isAlike (item: JsonNode) = List.forall2 (fun was now -> was = "" || was = now) (place old) (place item)
            keeps list old (List.find isAlike (items after))
