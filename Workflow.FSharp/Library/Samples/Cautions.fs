/// What the user should know of a sample's pores along one axis, before any solve.
module internal Porekin.Cautions

open Porekin.Core.Geometry

/// The corners around an inscribed cylinder take 21 %.
[<Literal>]
let private LargeSolidMargin = 0.15

let private nameOf (space: PoreSpace) (axis: int) = Format.lower (enum<Axis> space.Frame.Axes[axis])

/// Rock is rarely this porous, unless it is a few large shapes or straight passages, as models are. Fibre mats are, so
/// whoever names the pore value is believed.
let private looksInverted (case: Case) (sample: Sample) (space: PoreSpace) =
    let longest =
        List.max [ for axis in 0..2 -> float space.Frame.Sample.Size[axis] * space.Frame.Spacing[axis] ]

    sample.Census.IsSome
    && case.Pore.IsStoredZero
    && sample.Porosity > (if space.Frame.Dimensions = 3 then 0.6 else 0.72)
    && space.Counts.PoreLength < 0.8 * longest
    && space.Sightlines.CorridorShare < 0.7

let private blocked (case: Case) (source: WallSource) (space: PoreSpace) =
    let axis = nameOf space 0

    let percolating = [
        for other in [ Axis.X; Axis.Y; Axis.Z ] do
            if source.Sample.Shape[int other] > 1 && source.Percolates(space, other) then
                Format.lower other
    ]

    if List.contains axis percolating then
        let sides =
            if case.Sides = Sides.Mirror then
                ", or --sides periodic if paths leave through the sides"
            else
                ""

        $"Along {axis}, no path meets itself across the periodic ends, so k = 0. Use --ends mirror or --ends pad{sides}."
    elif percolating.IsEmpty then
        $"The sample does not percolate along {axis}, so k = 0. It percolates along no axis; if the phases are swapped, use --pore."
    else
        $"""The sample does not percolate along {axis}, so k = 0. It does percolate along {String.concat " and " percolating}; choose with --axis."""

/// A third value is often what a scan has left unresolved.
let private mayHaveMatrix (sample: Sample) =
    match sample.Segmentation with
    | Some read when read.Labels.Length > 2 && read.Greys.IsNone ->
        $" The image has {read.Census}. If one of those is porous below the voxel, give it with --matrix, as in --matrix V=20nm,0.3,3."
    | Some read when read.Greys.IsSome ->
        " If a phase is porous below the voxel, segment it, and give it with --matrix."
    | _ -> ""

/// The sides that are mirrors, in a sample that seems to repeat every way. The paper's scheme has no others.
let private mirroredRepeats (case: Case) (space: PoreSpace) =
    let sides = [ 1 .. space.Seams.Length - 1 ]
    let mismatched side = space.Seams[side].Mismatch > 0.0 && not space.Seams[side].LooksPeriodic

    if
        case.Ends = Ends.Periodic
        && case.Sides = Sides.Mirror
        && case.Scheme = Scheme.Diamond
        && not (List.exists mismatched sides)
    then
        sides |> List.filter (fun side -> space.Seams[side].LooksPeriodic)
    else
        []

let private ofFaces (case: Case) (space: PoreSpace) = [
    for axis, seam in Seq.indexed space.Seams do
        let mismatch =
            $"do not match: {Format.percent seam.Mismatch} of their pore area faces solid, which lowers k"

        if seam.Mismatch > Seam.LargeMismatch && axis = 0 && case.Ends = Ends.Periodic && space.Percolates then
            $"Along {nameOf space 0}, the periodic ends {mismatch}. Use --ends mirror or --ends pad."
        elif seam.Mismatch > Seam.LargeMismatch && axis > 0 && case.Sides = Sides.Periodic then
            $"Across {nameOf space axis}, the periodic sides {mismatch}. Use --sides mirror."

    match mirroredRepeats case space |> List.filter (fun side -> not space.Seams[side].IsSymmetric) with
    | [] -> ()
    | sides ->
        $"""The image looks periodic across {sides |> List.map (nameOf space) |> String.concat " and "}, but its sides are mirrors, which make another medium. For one cell of a periodic medium, give --sides periodic."""
]

let private ofMargin (case: Case) (sample: Sample) (space: PoreSpace) = [
    let axis = nameOf space 0

    let cylinder =
        if space.Frame.Dimensions = 3 && not case.Outside.IsCylinder then
            "--outside cylinder or "
        else
            ""

    let cure = $"with {cylinder}--outside and its stored value, or cut it off with --crop"

    if space.Margin.Bypass > 0.0 then
        $"Along {axis}, gas bypasses the sample through an open rim or margin, {Format.percent space.Margin.Bypass} of the section, so k is too high. Seal it {cure}."
    elif space.Margin.Solid > LargeSolidMargin && sample.Enclosure.IsNone then
        $"Along {axis}, a solid margin counts as {Format.percent space.Margin.Solid} of the section, and lowers k and porosity by as much. If it is not sample, leave it out {cure}."

    for enclosure in Option.toList sample.Enclosure do
        if enclosure.Taper(enum space.Frame.Axes.X) < 0.9 then
            $"Along {axis}, the outside makes the sample's section vary by over 10 %%, so k is not the material's. Choose the core's own --axis, and --crop its ends."
]

let warnings (case: Case) (source: WallSource) (space: PoreSpace) : string list = [
    let sample = source.Sample
    let flaws = Flaws.warnings case sample space
    yield! sample.Warnings

    // A flaw can pass for a third phase or for halos, and can make the porosity look inverted.
    yield! if flaws.IsEmpty then ScanFindings.warnings source else flaws

    if not space.Percolates then
        blocked case source space + mayHaveMatrix sample
    elif space.HasOpenPath && space.ThroatSize < Throats.NarrowestTrusted then
        $"Along {nameOf space 0}, every path has a throat under {Throats.NarrowestTrusted} voxels wide, so k depends on the voxel size. Measure that with --verify; --refine 2 or a finer scan reduces it."

    yield! ofFaces case space
    yield! ofMargin case sample space

    if space.Percolates && flaws.IsEmpty && looksInverted case sample space then
        $"""The porosity is {Format.pattern "0.000" sample.Porosity} with pore = {sample.Pore}, so the phases may be inverted. If they are, give the other value with --pore; if not, --pore 0."""
]

let notes (case: Case) (space: PoreSpace) : string list = [
    match mirroredRepeats case space with
    | _ :: _ as sides when sides |> List.forall (fun side -> space.Seams[side].IsSymmetric) ->
        "The image looks periodic across its sides. It is symmetric too, so mirrors give the k of --sides periodic."
    | _ -> ()
]
