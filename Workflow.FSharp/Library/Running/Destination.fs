/// Which walls a job uses and which folder it saves to. Each depends on the other, since a folder keeps its walls.
module internal Porekin.Destination

open System.IO
open System.Threading

[<NoComparison; NoEquality>]
type Choice = {
    Source: WallSource
    Folder: string option
    /// What was chosen and why, unless that goes without saying.
    Notices: string list
}

let mayBeSmooth (case: Case) : bool = case.Walls <> Walls.Voxel && case.Scheme = Scheme.Diamond

/// Smooth or voxel.
let wallsOf (source: WallSource) : Walls = if source.Placement.IsFaces then Walls.Voxel else Walls.Smooth

let private bias =
    "On curved or tilted walls they read k too low, often by a quarter, and by more with accommodation below 1."

/// Equal for the cases that may share a folder on these walls.
let hashOf (case: Case) (source: WallSource) : string =
    Identity.ofFolder Settings.all source.Identity { case with Walls = wallsOf source }

let private releasedHash (case: Case) (source: WallSource) (unitTexts: string list) =
    Identity.ofFolderIn unitTexts Settings.all source.Identity { case with Walls = wallsOf source }

/// Whether saved results are of this case, whatever their gas, temperature and voxel size.
let owns (case: Case) (source: WallSource) (saved: Outcome) : bool =
    let savedUnits () = [
        for key in Identity.units -> if isNull (box saved.Settings) then "" else string saved.Settings[key]
    ]

    saved.CaseHash = hashOf case source || saved.CaseHash = releasedHash case source (savedUnits ())

let private named (case: Case) (source: WallSource) =
    let folder (hash: string) =
        Path.Combine("porekin-results", $"{Format.slug source.Sample.Name}-{hash.Substring(0, 8)}")

    let released = folder (releasedHash case source (Identity.unitTexts (source.Sample.Calibrate case)))
    if Directory.Exists released then released else folder (hashOf case source)

let private isBegun (case: Case) (source: WallSource) folder =
    let isOwn (identity: string) =
        identity.StartsWith(source.Identity + " ", System.StringComparison.Ordinal)
        && identity.Contains "walls=smooth" = (wallsOf source = Walls.Smooth)

    ResultStore.isBegun folder (owns case source) isOwn

/// The placement, the folder and the notices.
let private decide (mode: Goals.Mode) (case: Case) (sample: Sample) (sources: Map<Placement, WallSource>) =
    let folderFor placement =
        if mode.AlwaysSaves then
            Some(defaultArg case.Out (named case sources[placement]))
        else
            case.Out

    let begunOn placement = folderFor placement |> Option.exists (isBegun case sources[placement])
    let goesOn placement = not case.Overwrite && not (begunOn Placement.Fitted) && begunOn placement
    let choose placement notices = placement, folderFor placement, notices

    match case.Walls with
    | Walls.Voxel when sample.Surface.IsBoxes || case.Scheme = Scheme.Upwind2 -> choose Placement.Faces []
    | Walls.Voxel ->
        // Version 0.1.0's name would make the next run without --walls go on here.
        let suffix = if case.Out.IsNone && not (begunOn Placement.Faces) then "-voxel" else ""
        let folder = folderFor Placement.Faces |> Option.map (fun name -> name + suffix)
        Placement.Faces, folder, [ $"Voxel walls are used, as asked. {bias}" ]
    | Walls.Auto when sample.Surface.IsBoxes ->
        choose Placement.Faces [
            "Voxel walls are used, since the image is made of axis-aligned boxes. For a smooth surface, give --walls smooth."
        ]
    | _ when case.Scheme = Scheme.Upwind2 ->
        choose Placement.Faces [ $"Voxel walls are used, since the paper's scheme has no others. {bias}" ]
    | _ when not (case.ScanBlur > Some 0.0 || case.ScanGreys.IsSome) && goesOn Placement.AsReleased ->
        let older =
            if sample.Scan.IsSome then
                "which took the greys as they are, and so loses what is thin"
            else
                "whose k can be far off where a throat is one voxel wide"

        choose Placement.AsReleased [
            $"'{(folderFor Placement.AsReleased).Value}' was begun by version 0.2.0, {older}. It goes on with those walls. To fit them afresh, give --overwrite, or another --out."
        ]
    | Walls.Auto when goesOn Placement.Faces ->
        choose Placement.Faces [
            $"'{(folderFor Placement.Faces).Value}' was begun on voxel walls, and goes on with them. {bias} For smooth walls, give --overwrite, or --walls smooth with another --out."
        ]
    | _ ->
        let how = if sample.Scan.IsSome then "placed by the greys" else "fitted to the voxels"

        choose Placement.Fitted [
            if case.Walls = Walls.Auto then
                $"Smooth walls are used, {how}. For the voxels' own faces, give --walls voxel."
        ]

/// Every rank calls this, and gets what rank 0 finds in the folders.
let choose (mode: Goals.Mode) (sample: Sample) (case: Case) (cancellation: CancellationToken) : Choice =
    let world = sample.World

    let placements =
        Placement.Faces :: (if mayBeSmooth case then [ Placement.Fitted; Placement.AsReleased ] else [])

    let sources =
        Map [ for placement in placements -> placement, WallSource(case, sample, placement, cancellation) ]

    // Every rank has a part in finding the staircase, which rank 0 is about to ask for.
    sample.Surface |> ignore

    let index, folder, notices =
        let find () =
            let placement, folder, notices = decide mode case sample sources
            List.findIndex ((=) placement) placements, folder, notices

        if world.Size = 1 then
            find ()
        else
            Json.read<int * string option * string list>(
                world.Broadcast(if world.IsRoot then Json.write (find ()) else "")
            )

    let source = sources[placements[index]]

    {
        Source = source
        Folder = folder
        Notices = notices @ ScanFindings.notes source
    }
