namespace Porekin

open System
open Porekin.Core

/// A porous medium that Porekin makes itself. Sizes are in voxels, and flow is meant to go along x.
[<RequireQualifiedAccess>]
type Model =
    /// The Sierpinski carpet.
    | Carpet of size: int * level: int
    /// A plane channel.
    | Channel of gap: int * length: int
    /// A square duct.
    | Duct of side: int * length: int
    /// One cell of a square array of cylinders.
    | CylinderArray of size: int * porosity: float
    /// One cell of a simple cubic array of spheres, or a quarter of it.
    | SphereArray of size: int * porosity: float * quarter: bool
    /// Overlapping grains at random: cylinders if the shape is 2D, else spheres.
    | RandomPack of shape: Int3 * porosity: float * radius: float * seed: int
    /// Overlapping spherical pores, whose walls thin to a knife's edge.
    | Foam of shape: Int3 * porosity: float * radius: float * seed: int
    /// Straight fibres in every direction.
    | Fibres of shape: Int3 * porosity: float * radius: float * seed: int
    /// Wavy cracks, two radii wide.
    | Cracks of shape: Int3 * porosity: float * radius: float * seed: int
    /// A Gaussian random field, cut at a level.
    | Sponge of shape: Int3 * porosity: float * radius: float * seed: int
    /// Overlapping grains with a wavy skin.
    | RoughGrains of shape: Int3 * porosity: float * radius: float * seed: int

/// Making model images.
[<RequireQualifiedAccess>]
module Model =
    /// The model's voxels.
    let image (model: Model) : PoreImage =
        match model with
        | Model.Carpet(size, level) -> Generators.Carpet(size, level)
        | Model.Channel(gap, length) -> Generators.Channel(gap, length)
        | Model.Duct(side, length) -> Generators.Duct(side, length)
        | Model.CylinderArray(size, porosity) -> Generators.CylinderArray(size, porosity)
        | Model.SphereArray(size, porosity, quarter) -> Generators.SphereArray(size, porosity, quarter)
        | Model.RandomPack(shape, porosity, radius, seed) -> Generators.RandomPack(shape, porosity, radius, seed)
        | Model.Foam(shape, porosity, radius, seed) -> Generators.Foam(shape, porosity, radius, seed)
        | Model.Fibres(shape, porosity, radius, seed) -> Generators.Fibres(shape, porosity, radius, seed)
        | Model.Cracks(shape, porosity, radius, seed) -> Generators.Cracks(shape, porosity, radius, seed)
        | Model.Sponge(shape, porosity, radius, seed) -> Generators.Sponge(shape, porosity, radius, seed)
        | Model.RoughGrains(shape, porosity, radius, seed) -> Generators.RoughGrains(shape, porosity, radius, seed)

    let private showRandom (kind: string) (shape: Int3) (porosity: float) (radius: float) (seed: int) =
        $"{kind} shape={shape.X}x{shape.Y}x{shape.Z} porosity={Format.exact porosity} radius={Format.exact radius} seed={seed}"

    /// The kind, then its options as key=value.
    let internal show (model: Model) : string =
        match model with
        | Model.Carpet(size, level) -> $"carpet size={size} level={level}"
        | Model.Channel(gap, length) -> $"channel size={gap} length={length}"
        | Model.Duct(side, length) -> $"duct size={side} length={length}"
        | Model.CylinderArray(size, porosity) -> $"cylinder-array size={size} porosity={Format.exact porosity}"
        | Model.SphereArray(size, porosity, quarter) ->
            $"sphere-array size={size} porosity={Format.exact porosity} quarter={Format.lower quarter}"
        | Model.RandomPack(shape, porosity, radius, seed) ->
            showRandom (if shape.Z = 1 then "random-cylinders" else "sphere-pack") shape porosity radius seed
        | Model.Foam(shape, porosity, radius, seed) -> showRandom "foam" shape porosity radius seed
        | Model.Fibres(shape, porosity, radius, seed) -> showRandom "fibres" shape porosity radius seed
        | Model.Cracks(shape, porosity, radius, seed) -> showRandom "cracks" shape porosity radius seed
        | Model.Sponge(shape, porosity, radius, seed) -> showRandom "sponge" shape porosity radius seed
        | Model.RoughGrains(shape, porosity, radius, seed) -> showRandom "rough" shape porosity radius seed

    /// The shape, porosity, radius and seed, given their defaults.
    let private random (get: string -> string -> string) depth size porosity radius =
        let side = get "size" size

        Parse.shape (get "shape" $"""{side} {side} {if depth then side else "1"}"""),
        Parse.number (get "porosity" porosity),
        Parse.number (get "radius" radius),
        Parse.whole (get "seed" "1")

    let private pack get depth size porosity =
        let shape, porosity, radius, seed = random get depth size porosity "8"

        if depth <> (shape.Z > 1) then
            Errors.refuse "random-cylinders takes a 2D shape and sphere-pack a 3D one. Change the kind or the shape."

        Model.RandomPack(shape, porosity, radius, seed)

    let internal create (kind: string) (options: (string * string) list) : Model =
        let asked = ResizeArray<string>()

        let get key fallback =
            asked.Add key

            options
            |> List.tryFind (fst >> Parse.plain >> (=) key)
            |> Option.map snd
            |> Option.defaultValue fallback

        let whole key fallback = Parse.whole (get key fallback)
        let porosity fallback = Parse.number (get "porosity" fallback)

        let kinds = [
            "carpet", fun () -> Model.Carpet(whole "size" "108", whole "level" "3")
            "channel", fun () -> Model.Channel(whole "size" "16", whole "length" "32")
            "duct", fun () -> Model.Duct(whole "size" "24", whole "length" "24")
            "cylinder-array", fun () -> Model.CylinderArray(whole "size" "128", porosity "0.7")
            "sphere-array",
            fun () -> Model.SphereArray(whole "size" "40", porosity "0.75", Parse.flag (get "quarter" "false"))
            "random-cylinders", fun () -> pack get false "256" "0.6"
            "sphere-pack", fun () -> pack get true "64" "0.38"
            "foam", fun () -> Model.Foam(random get true "64" "0.65" "6")
            "fibres", fun () -> Model.Fibres(random get true "64" "0.82" "1.5")
            "cracks", fun () -> Model.Cracks(random get true "64" "0.2" "1")
            "sponge", fun () -> Model.Sponge(random get true "64" "0.33" "2")
            "rough", fun () -> Model.RoughGrains(random get true "64" "0.3" "6")
        ]

        let full =
            match Parse.plain kind with
            | "cylinder"
            | "cylinders" -> "cylinder-array"
            | "sphere"
            | "spheres" -> "sphere-array"
            | "fibers" -> "fibres"
            | "roughgrains" -> "rough"
            | _ -> kind

        let model = Parse.choice kinds full ()

        for key, _ in options do
            if not (asked.Contains(Parse.plain key)) then
                Errors.refuse $"""A {kind} has no option '{key}'. Its options are {String.concat ", " asked}."""

        model

    let internal parse (text: string) : Model =
        let option (word: string) =
            match word.Split('=', 2) with
            | [| key; value |] -> key, value
            | _ -> Errors.refuse $"'{word}' is not an option of a model. Write it like size=108."

        match List.ofArray (text.Split(' ', StringSplitOptions.RemoveEmptyEntries)) with
        | kind :: options -> create kind (List.map option options)
        | [] -> Errors.refuse "The model is empty. Write it like \"carpet size=108\"."
