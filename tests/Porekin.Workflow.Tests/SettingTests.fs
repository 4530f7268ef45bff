/// What the compiler cannot check of a setting: that it has a field, a flag, a builder operation, a line in the manual,
/// and a scope that is true.
module Porekin.Tests.SettingTests

open System
open System.IO
open System.Reflection
open FSharp.Reflection
open Porekin
open Xunit

let private start =
    case {
        model (Model.CylinderArray(8, 0.7))
        kn [ 0.2 ]
        velocities (Velocities.Tensor 4)
    }

/// For each setting, a value that neither the defaults nor `start` have.
let private examples =
    Map [
        "name", "other"
        "image", "other.tif"
        "model", "carpet size=9 level=2"
        "shape", "8 8"
        "dtype", "uint16"
        "key", "im"
        "channel", "0"
        "time", "0"
        "repeat", "2 1"
        "pore", "1"
        "matrix", "1=20nm,0.3,3"
        "threshold", "0.5"
        "pores", "bright"
        "blur", "0.5"
        "greys", "0 1"
        "shading", "flatten"
        "crop", "0:7,0:7"
        "refine", "2"
        "axis", "y"
        "ends", "pad"
        "padding", "2"
        "walls", "smooth"
        "sides", "periodic"
        "diffusion", "true"
        "schmidt", "1"
        "from_curve", "true"
        "outside", "cylinder"
        "mean_free_path", "2"
        "kn", "0.3"
        "kn_effective", "1"
        "pressure", "1 bar"
        "accommodation", "0.5"
        "voxel_size", "1 nm"
        "gas", "helium"
        "temperature", "200 K"
        "intrinsic", "limit"
        "velocities", "6"
        "scheme", "upwind2"
        "solver", "source"
        "wall_order", "1"
        "tolerance", "1e-6"
        "max_sweeps", "500"
        "uncertainty", "on"
        "memory", "8GB"
        "pore_sizes", "true"
        "verify", "true"
        "fields", "true"
        "out", "elsewhere"
        "overwrite", "true"
        "checkpoint_every", "1 ms"
        "threads", "3"
        "gas_model", "real"
        "ranks", "2"
        "blocks", "2 1"
    ]

let private changed (setting: Setting) (job: Case) =
    Assert.True(examples.ContainsKey setting.Key, $"Add an example for {setting.Key}.")
    setting.Read examples[setting.Key] job

let private within (scopes: Scope list) =
    Settings.all |> List.filter (fun setting -> List.contains setting.Scope scopes)

[<Fact>]
let ``every field of a case and every option of the solver is set by some setting`` () : unit =
    let stretched = (Settings.tryFind "voxel_size").Value.Read "1 2" start
    let variants = stretched :: [ for setting in Settings.all -> changed setting start ]
    let varies (read: Case -> objnull) = variants |> List.exists (fun job -> read job <> read start)
    Assert.All(FSharpType.GetRecordFields typeof<Case>, fun field -> Assert.True(varies field.GetValue))

    // The stopping rule follows from what a solve is for.
    Assert.All(
        typeof<Core.SolverOptions>.GetProperties() |> Array.filter (fun option -> option.Name <> "Stop"),
        fun option -> Assert.True(varies (fun job -> option.GetValue(Case.options job job.Accommodation.Head)))
    )

[<Fact>]
let ``every setting has a flag and a line in the reference`` () : unit =
    use desk = new Desk()
    let flags = PublicSurface.flags desk "run" |> List.except [ "--json"; "--help" ]
    let keys = Settings.all |> List.map _.Key
    same (keys |> List.except [ "image"; "model" ] |> List.map Errors.flagOf |> Set) (Set flags)
    Assert.All(keys, fun key -> mentions $"`{key}`" (File.ReadAllText(Path.Combine(root, "docs", "reference.md"))))

/// An argument for a builder operation that is no setting's default.
let private argumentOf (parameter: ParameterInfo) : objnull =
    let candidates: objnull list = [
        "text"
        true
        7
        0.5
        [ 0.5; 0.7 ]
        [ (1, 2) ]
        [ Axis.Y ]
        Model.Duct(2, 2)
        Intrinsic.Skip
        Velocities.Tensor 2
        Gas.Air
        MatrixSpec.Folder "fine"
    ]

    if parameter.ParameterType.IsEnum then
        Enum.ToObject(parameter.ParameterType, 1)
    else
        candidates |> List.find parameter.ParameterType.IsInstanceOfType

[<Fact>]
let ``the builder reaches every setting`` () : unit =
    let built = [
        for operation in typeof<CaseBuilder>.GetMethods() do
            if operation.IsDefined typeof<CustomOperationAttribute> then
                let arguments = operation.GetParameters() |> Array.tail |> Array.map argumentOf
                operation.Invoke(case, Array.append [| box Case.defaults |] arguments) |> unbox<Case>
    ]

    Assert.All(
        Settings.all,
        fun setting ->
            Assert.True(built |> List.exists (fun job -> setting.Show job <> setting.Show Case.defaults), setting.Key)
    )

[<Fact>]
let ``a setting is in exactly the hashes that its scope names`` () : unit =
    let padded = { start with Ends = Ends.Pad }

    for setting in Settings.all do
        let before = if setting.Key = "padding" then padded else start

        let differs identity =
            identity Settings.all "image" (changed setting before) <> identity Settings.all "image" before

        same (setting.Key, setting.Scope.IsEquations || setting.Scope.IsResult) (setting.Key, differs Identity.ofFolder)

        // Points given in other terms have become a Kn by the time that they are solved.
        if (changed setting before).Points.IsKnudsen then
            same
                (setting.Key, setting.Scope.IsEquations || setting.Scope.IsPoint)
                (setting.Key, differs Identity.ofSolve)

[<Fact>]
let ``a new setting enters the hashes by its scope alone, and only where it is used`` () : unit =
    let later =
        { (Settings.tryFind "name").Value with Key = "later"; Scope = Scope.Equations } :: Settings.all

    let identities settings job = Identity.ofFolder settings "image" job, Identity.ofSolve settings "image" job
    same (identities Settings.all start) (identities later start)
    let folder, solved = identities later { start with Name = Some "used" }
    Assert.NotEqual<string>(Identity.ofFolder later "image" start, folder)
    same "later=used" (List.last solved)

[<Fact>]
let ``a setting that is left out of the checkpoint's hash does not change k`` () : unit =
    use desk = new Desk()
    let expected = firstK (solve start)

    for setting in within [ Scope.Result; Scope.Presentation; Scope.Running ] do
        let found = firstK (solve { changed setting start with Out = Some(desk.PathOf setting.Key) })
        close (if setting.Scope.IsResult then 1e-4 else 1e-6) expected found

[<Fact>]
let ``a setting that stands behind the image's hash changes k only through the voxels`` () : unit =
    let expected = solve start

    for setting in within [ Scope.Image ] do
        match Errors.attempt (fun () -> solve (changed setting start)) with
        | Ok found when found.ImageHash = expected.ImageHash -> same (firstK expected) (firstK found)
        | Ok found -> Assert.NotEqual<string>(expected.CaseHash, found.CaseHash)
        | Error message when List.contains setting.Key [ "channel"; "time"; "repeat" ] ->
            mentions "are for files" message
        | Error message when setting.Key = "matrix" -> mentions "needs the voxel size" message
        | Error message -> mentions (if setting.Key = "outside" then "no cylinder" else "other.tif") message
