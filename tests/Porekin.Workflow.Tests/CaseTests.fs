module Porekin.Tests.CaseTests

open System
open System.IO
open System.Text
open FSharp.Data.UnitSystems.SI.UnitSymbols
open Porekin
open Xunit

let private parsed text = CaseFile.parse text |> Result.defaultWith (String.concat "\n" >> failwith)

let private problems text =
    match CaseFile.parse text with
    | Ok _ -> failwith "The case was accepted."
    | Error found -> found

let private randomCase (random: Random) =
    let pick (choices: 'T list) = choices[random.Next choices.Length]
    let some () = [ for _ in 0 .. random.Next 3 -> Math.Round(0.001 + 0.99 * random.NextDouble(), 9) ]

    {
        Case.defaults with
            Name = pick [ None; Some "<b>=1+1"; Some "grès \"n°2\"\\ #1\n1.0d-3 = True" ]
            Source =
                Some(
                    pick [
                        Source.File "C:\\scans\\new rock.tif"
                        Source.Model(Model.Carpet(54, 2))
                        Source.Model(Model.RandomPack(Core.Int3(9, 8, 7), 0.4, 2.5, 3))
                    ]
                )
            Shape = pick [ None; Some(Core.Int3(4, 5, 6)) ]
            DataType = pick [ None; Some "uint16be" ]
            Pore = pick [ Pore.StoredZero; Pore.Values(some ()); Pore.Below -3.5 ]
            Crop = pick [ []; [ { Start = 1; End = Some 9 }; { Start = 2; End = None }; { Start = 0; End = None } ] ]
            Flow = pick [ Flow.AllAxes; Flow.Along [ Axis.Z; Axis.X ] ]
            Ends = pick [ Ends.Mirror; Ends.Periodic; Ends.Pad ]
            Points =
                pick [
                    Points.DefaultRange
                    Points.Knudsen(some ())
                    Points.EffectiveKnudsen(some ())
                    Points.Pressures(List.map megapascals (some ()))
                ]
            Intrinsic = pick [ Intrinsic.Default; Intrinsic.Limit ]
            Velocities = pick [ Velocities.Auto; Velocities.Tensor 12; Velocities.Polar(3, 20) ]
            Accommodation = some ()
            Scheme = pick [ Scheme.Diamond; Scheme.Upwind2 ]
            Solver = pick [ Solver.Krylov; Solver.Source ]
            MaxSweeps = pick [ None; Some 77 ]
            VoxelSize = pick [ None; Some(nanometres (some ()).Head) ]
            Gas = Some(pick [ Gas.Helium; Gas.CarbonDioxide; Gas.Custom("xenon", 0.1313<kg / mol>, 2.3e-5<Pa s>) ])
            Temperature = Some(celsius 25.0)
            Verify = pick [ true; false ]
            ErrorBars = pick [ None; Some true; Some false ]
            MemoryLimit = pick [ None; Some 8e9; Some 1073741824.0 ]
            MeasurePoreSizes = pick [ true; false ]
            Ranks = pick [ None; Some 3 ]
    }

[<Fact>]
let ``any case reads back from its own TOML`` () : unit =
    let random = Random 1

    for _ in 1..200 do
        let job = randomCase random
        same job (parsed (CaseFile.toToml job))

[<Fact>]
let ``a saved case finds its image from its own folder`` () : unit =
    use desk = new Desk()
    CaseFile.save (desk.PathOf "case.toml") (case { image (desk.PathOf "rock.tif") })
    mentions "image = \"rock.tif\"" (desk.Read "case.toml")
    same (Ok(case { image (desk.PathOf "rock.tif") })) (CaseFile.load (desk.PathOf "case.toml"))

[<Fact>]
let ``every problem is listed at once`` () : unit =
    let found =
        problems "tolerence = 1e-3\naccommodation = 1.5\nends = 'miror'\nvoxel_size = 5\npressure = '2 MPa'"

    for part in
        [
            "Did you mean tolerance?"
            "accommodation of 1.5"
            "Did you mean mirror?"
            "needs a number and a unit"
            "no image"
            "needs a gas"
            "needs a temperature"
        ] do
        mentions part (String.concat "\n" found)

    same 7 found.Length

[<Theory>]
[<InlineData("image = 'é.tif'\r\nvoxel_size = '5.345um'\r\nkn = [0.001, 0.5]\r\nfields = true\r\nends = 'pad'\r\n")>]
[<InlineData("\n# A title\n\n[Sample]\nIMAGE = \"é.tif\"\nVoxel-Size = \"5.345 µm\"\n[flow]\nKn = [1.0d-3, .5]\nFields = True\nEnds = \"PAD\"")>]
[<InlineData("image='é.tif'\rvoxelSize='5345 NM'\rkn='1E-3 0.5'\rfields='yes'\rends='Pad'")>]
let ``a case means the same however it is typed and saved`` (text: string) : unit =
    use desk = new Desk()

    let expected =
        case {
            image (desk.PathOf "é.tif")
            voxelSize (micrometres 5.345)
            kn [ 0.001; 0.5 ]
            fields
            ends Ends.Pad
        }

    let culture = Globalization.CultureInfo.CurrentCulture

    try
        Globalization.CultureInfo.CurrentCulture <- Globalization.CultureInfo "tr-TR"

        for encoding in
            [ Encoding.UTF8; UTF8Encoding false; Encoding.Unicode; Encoding.BigEndianUnicode; Encoding.Latin1 ] do
            File.WriteAllText(desk.PathOf "case.toml", text, encoding)
            same (Ok expected) (CaseFile.load (desk.PathOf "case.toml"))
    finally
        Globalization.CultureInfo.CurrentCulture <- culture

[<Theory>]
[<InlineData("My rock\nimage = 'a'", "not valid TOML")>]
[<InlineData("image = 'a'\nkn = '0,5'", "decimal point")>]
[<InlineData("image = 'a'\nvoxel_size = '5,3 um'", "decimal point")>]
[<InlineData("image = 'a'\nkn = 1\npressure = '1 bar'", "cannot be given together")>]
[<InlineData("format = 2\nimage = 'a'", "Update Porekin")>]
let ``what cannot be read names its cause`` (text: string) (cause: string) : unit = mentions cause (problems text).Head

[<Theory>]
[<InlineData("100mPa", 0.1, false); InlineData("100MPa", 1e8, false); InlineData("100 MPA", 1e8, false)>]
[<InlineData("100mpa", 1e8, true); InlineData("760 mTorr", 101.325, false); InlineData("760mtorr", 101.325, false)>]
let ``letter case tells millipascals from megapascals, and where it cannot the reading is announced``
    (text: string)
    (expected: float)
    (isAnnounced: bool)
    : unit =
    let (job, _), notices = CaseFile.interpret "" $"pressure = '{text}'"
    same (Points.Pressures [ pascals expected ]) job.Points

    same
        (if isAnnounced then
             [ "'mpa' is read as MPa. Write mPa if that is meant." ]
         else
             [])
        notices

[<Fact>]
let ``mutated cases give a case or a list of problems`` () : unit =
    let random = Random 2

    let scraps = [|
        "="
        "\""
        "'"
        "["
        "]"
        "\n"
        "1e999"
        "-"
        ","
        "99999999999"
        "nan"
        ":"
        "\\"
        "\000"
        "{"
        "d"
    |]

    let before = GC.GetAllocatedBytesForCurrentThread()

    let verdicts = [
        for trial in 1..3000 do
            let text = if trial % 3 = 0 then PiksTests.piks else CaseFile.toToml (randomCase random)
            let at = random.Next text.Length
            CaseFile.parse (text[.. at - 1] + scraps[random.Next scraps.Length] + text[at + random.Next 4 ..])
    ]

    Assert.InRange(verdicts |> List.filter Result.isError |> List.length, 1000, 2990)
    Assert.InRange((GC.GetAllocatedBytesForCurrentThread() - before) / 3000L, 0L, 5_000_000L)

/// Dilute-gas viscosities at 300 K as the handbooks give them, in µPa s.
[<Theory>]
[<InlineData("CH4", 11.2); InlineData("Nitrogen", 17.9); InlineData("air", 18.5); InlineData("helium", 19.9)>]
[<InlineData("argon", 22.7); InlineData("hydrogen", 8.95); InlineData("CO2", 15.0)>]
[<InlineData("O₂", 20.7); InlineData("water vapor", 9.8); InlineData("CO", 17.8); InlineData("ethane", 9.4)>]
[<InlineData("Ne", 31.9); InlineData("krypton", 25.5); InlineData("Xe", 23.2)>]
let ``gases have their known viscosity, and pressure and mean free path convert both ways``
    (name: string)
    (viscosity: float)
    : unit =
    let gas, temperature = Gas.parse name, kelvin 300.0
    close 0.02 viscosity (1e6 * float (Gas.viscosity gas temperature))
    close 1e-14 2e6 (float (Gas.pressure gas temperature (Gas.meanFreePath gas temperature (megapascals 2.0))))
