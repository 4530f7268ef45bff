/// Which walls a job uses and which folder it saves to. Each depends on the other, since a folder keeps its walls.
module internal Porekin.Destination

open System.IO
open Porekin.Core.Parallel

type Choice = {
    /// Smooth or voxel.
    Walls: Walls
    Folder: string option
    /// What was chosen and why, unless that goes without saying.
    Notices: string list
}

let private bias =
    "On curved or tilted walls they read k too low, often by a quarter, and by more with accommodation below 1."

/// For a case that has the walls that were chosen.
let warnings (case: Case) (sample: Sample) : string list = [
    if case.Verify && case.Walls = Walls.Voxel && not sample.Surface.IsBoxes then
        $"--verify cannot see the error of voxel walls, since split voxels keep their steps. {bias} Use --walls smooth."
]

/// Equal for the cases that may share a folder on these walls.
let hashOf (sample: Sample) (case: Case) (walls: Walls) : string =
    Identity.ofFolder Settings.all (sample.Identity walls) { case with Walls = walls }

let private releasedHash (sample: Sample) (case: Case) walls (unitTexts: string list) =
    Identity.ofFolderIn unitTexts Settings.all (sample.Identity walls) { case with Walls = walls }

/// Whether saved results are of this case, whatever their gas, temperature and voxel size.
let owns (sample: Sample) (case: Case) (walls: Walls) (saved: Outcome) : bool =
    let savedUnits () = [
        for key in Identity.units -> if isNull (box saved.Settings) then "" else string saved.Settings[key]
    ]

    saved.CaseHash = hashOf sample case walls
    || saved.CaseHash = releasedHash sample case walls (savedUnits ())

let private named (sample: Sample) (case: Case) walls =
    let folder (hash: string) =
        Path.Combine("porekin-results", $"{Format.slug sample.Name}-{hash.Substring(0, 8)}")

    let released = folder (releasedHash sample case walls (Identity.unitTexts (sample.Calibrate case)))

    if Directory.Exists released then
        released
    else
        folder (hashOf sample case walls)

let private isBegun (sample: Sample) (case: Case) walls folder =
    let isOwn (identity: string) =
        identity.StartsWith(sample.Identity walls + " ", System.StringComparison.Ordinal)
        && identity.Contains "walls=smooth" = (walls = Walls.Smooth)

    ResultStore.isBegun folder (owns sample case walls) isOwn

let private decide (mode: Goals.Mode) (sample: Sample) (case: Case) (isBoxes: bool) : Choice =
    let folderFor walls =
        if mode.AlwaysSaves then
            Some(defaultArg case.Out (named sample case walls))
        else
            case.Out

    let begunOn walls = folderFor walls |> Option.exists (isBegun sample case walls)
    let choose walls notices = { Walls = walls; Folder = folderFor walls; Notices = notices }

    match case.Walls with
    | Walls.Smooth -> choose Walls.Smooth []
    | Walls.Voxel when isBoxes || case.Scheme = Scheme.Upwind2 -> choose Walls.Voxel []
    | Walls.Voxel ->
        let choice = choose Walls.Voxel [ $"Voxel walls are used, as asked. {bias}" ]

        // Version 0.1.0's name would make the next run without --walls go on here.
        if case.Out.IsNone && not (begunOn Walls.Voxel) then
            {
                choice with
                    Folder = choice.Folder |> Option.map (fun name -> name + "-voxel")
            }
        else
            choice
    | _ when isBoxes ->
        choose Walls.Voxel [
            "Voxel walls are used, since the image is made of axis-aligned boxes. For a smooth surface, give --walls smooth."
        ]
    | _ when case.Scheme = Scheme.Upwind2 ->
        choose Walls.Voxel [ $"Voxel walls are used, since the paper's scheme has no others. {bias}" ]
    | _ when not case.Overwrite && not (begunOn Walls.Smooth) && begunOn Walls.Voxel ->
        choose Walls.Voxel [
            $"'{(folderFor Walls.Voxel).Value}' was begun on voxel walls, and goes on with them. {bias} For smooth walls, give --overwrite, or --walls smooth with another --out."
        ]
    | _ ->
        let source =
            if isNull sample.Surface.Greys then
                "fitted to the voxels"
            else
                "placed by the greys"

        choose Walls.Smooth [ $"Smooth walls are used, {source}. For the voxels' own faces, give --walls voxel." ]

/// Every rank calls this, and gets what rank 0 finds in the folders.
let choose (mode: Goals.Mode) (world: World) (sample: Sample) (case: Case) : Choice =
    let isBoxes = sample.Surface.IsBoxes

    if world.Size = 1 then
        decide mode sample case isBoxes
    else
        let plain (choice: Choice) = choice.Walls, choice.Folder, choice.Notices

        let sent =
            world.Broadcast(
                if world.IsRoot then
                    Json.write (plain (decide mode sample case isBoxes))
                else
                    ""
            )

        let walls, folder, notices = Json.read<Walls * string option * string list> sent
        { Walls = walls; Folder = folder; Notices = notices }
