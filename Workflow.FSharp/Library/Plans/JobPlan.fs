/// All that a job does for one axis and accommodation: its points, its limits, its fit and its checks.
module internal Porekin.JobPlan

/// Half decades from a mean free path of a thousandth of the pore length, or a hundredth of a matrix's pores, to ten times the first.
let private defaultRange (pores: Pores) (length: float) : float list =
    let halfDecade (path: float) = int (round (2.0 * log10 (path / length)))
    let ofPores = halfDecade (1e-3 * (pores.PoreLength * pores.Voxel))

    let first =
        List.min (ofPores :: [ for matrix in Option.toList pores.Matrix -> halfDecade (0.01 * matrix.PoreDiameter) ])

    [ for half in first .. ofPores + 8 -> Parse.number $"{1 + 2 * (half &&& 1)}e{half >>> 1}" ]

/// The Knudsen numbers that a case names. Effective ones are counted in a length that comes from `limit`.
let private knudsenNumbers (brief: Brief) (limit: IntrinsicPermeability option) =
    let case, length = brief.Case, brief.Blank.Length

    let inMetres (what: string) =
        brief.Scale.VoxelSize
        |> Option.map ((*) length)
        |> Option.defaultWith (fun () ->
            Errors.refuse $"{what} needs the voxel size, and the image gives none. Give --voxel-size, such as 5.345um.")

    match case.Points with
    | Points.Knudsen values -> values
    | Points.DefaultRange when Goals.findsLimitAlone brief.Mode case -> []
    | Points.DefaultRange when brief.Pores.IsCell ->
        // A tensor needs the same mean free paths on every axis.
        [
            for kn in defaultRange brief.Pores brief.ImageLength -> Format.tidy (kn * brief.ImageLength / length)
        ]
    | Points.DefaultRange -> defaultRange brief.Pores length
    | Points.EffectiveKnudsen values -> [
        for found in Option.toList limit do
            for value in values -> value * (if found.K > 0.0 then found.MeanPoreSize / length else 1.0)
      ]
    | Points.MeanFreePaths values -> [ for path in values -> path / length ]
    | Points.MeanFreePathLengths values -> [ for path in values -> path / inMetres "A mean free path with a unit" ]
    | Points.Pressures values -> [
        for pressure in values -> (Fluid.Of case).Value.MeanFreePath pressure / inMetres "A pressure"
      ]

let private saved (brief: Brief) (kn: float) =
    brief.Saved |> List.tryFind (Merge.samePlace { brief.Blank with Kn = kn })

let private solvePoint (brief: Brief) (place: int, kn: float) =
    plan {
        match saved brief kn with
        | Some point ->
            do! Plan.tell (Finding.Saved(place, point))
            return place, point
        | None ->
            let! point = Limits.point brief kn
            do! Plan.tell (Finding.Point(place, point))

            if brief.Case.Fields && point.Converged && brief.Pores.Percolates then
                let! source = Limits.fieldOf brief point |> Plan.bind (brief.Solve Purpose.Field)

                do!
                    if source.Converged then
                        Plan.tell (Finding.Field place)
                    else
                        Plan.warn source.Warnings

            return place, point
    }

/// From long mean free paths to short ones, each solve starts from its neighbour, and so do those for k∞.
let private solvePoints (brief: Brief) (wanted: float list) =
    plan {
        let! points = List.indexed wanted |> List.sortByDescending snd |> Plan.each (solvePoint brief)

        for place, point in (if brief.Case.Diffusion then points else []) do
            let! diffusivity = Limits.diffusivity brief point.Kn
            do! Plan.tell (Finding.Diffusivity(place, diffusivity))

        return points
    }

let private readPoints (brief: Brief) (fit: Fitting.Fit option) (wanted: float list) =
    plan {
        for place, kn in List.indexed wanted do
            let read = Fitting.read brief fit kn

            match saved brief kn with
            | None -> do! Plan.tell (Finding.Point(place, read))
            | Some solved when brief.Case.Diffusion ->
                do!
                    Plan.tell (
                        Finding.Saved(place, { solved with Diffusivity = read.Diffusivity; Schmidt = read.Schmidt })
                    )
            | Some solved -> do! Plan.tell (Finding.Saved(place, solved))
    }

let private announce (limit: Plan<IntrinsicPermeability option>) =
    plan {
        let! found = limit
        let! _ = Plan.ifAny (Finding.Limit >> Plan.tell) found
        return found
    }

/// k∞ and what goes with it, if the case asks for it or has paid for it.
let private findLimit (brief: Brief) (wanted: float list) =
    plan {
        let mode, case = brief.Mode, brief.Case
        let hasSlipPoint = case.Intrinsic = Intrinsic.Default && List.exists (Limits.needsSlip brief) wanted

        if Goals.findsLimitAlone mode case then
            return! announce (Limits.intrinsicAlone brief)
        elif Goals.findsLimit mode case || hasSlipPoint || case.Points.IsEffectiveKnudsen then
            match! announce (Limits.intrinsic brief) with
            | Some limit when Goals.findsDiffusionLimits mode case ->
                return! announce (Limits.withDiffusion brief limit |> Plan.map Some)
            | found -> return found
        else
            return None
    }

/// Returns the solves behind the curve.
let private fitCurve (brief: Brief) (limit: IntrinsicPermeability) (read: float list) =
    plan {
        let! fit = Fitting.fit brief (List.max (0.0 :: read)) limit
        let! _ = fit |> Plan.ifAny (_.Curve >> Finding.Curve >> Plan.tell)
        do! readPoints brief fit read
        return fit |> Option.toList |> List.collect _.Runs
    }

let private verify (brief: Brief) (points: (int * Point) list) (limit: IntrinsicPermeability option) =
    plan {
        for place, point in points do
            if point.Verification.IsNone && point.K |> Option.exists (fun k -> k > 0.0) then
                let! checks = Checks.ofPoint brief point
                do! Plan.tell (Finding.Verification(place, checks))

        for found in Option.toList limit do
            let! checks = Checks.ofLimit brief found
            do! Plan.tell (Finding.Limit { found with Checks = checks })
    }

/// Stokes flow comes first if anything will need it. It alone reads the surface, and nothing else is in memory yet.
let private stokesFirst (brief: Brief) (wanted: float list) =
    let mode, case = brief.Mode, brief.Case
    let isUnsaved kn = (saved brief kn).IsNone

    let purpose =
        if Goals.findsLimitAlone mode case then
            None
        elif Goals.findsLimit mode case || List.exists (Limits.needsSlip brief) (List.filter isUnsaved wanted) then
            Some Purpose.Limit
        elif Goals.findsErrorBars mode case && brief.SavedBudget.IsNone then
            Some Purpose.Probe
        else
            None

    match brief.Walls.Continuum, purpose with
    | _, Some Purpose.Limit when brief.Pores.Matrix.IsSome -> Bridge.solveGas brief |> Plan.map ignore
    | Some equation, Some need when brief.Pores.Percolates -> brief.Solve need equation |> Plan.map ignore
    | _ -> Plan.Done()

/// All but the error bars, whose probes are smaller and may be left out. If there is any answer, it returns the solves
/// that those start from.
let answers (brief: Brief) : Plan<Point list option> =
    plan {
        let case, readsCurve = brief.Case, Goals.readsCurve brief.Mode brief.Case

        let! early =
            if case.Points.IsEffectiveKnudsen then
                announce (Limits.intrinsic brief)
            else
                Plan.Done None

        let wanted = List.distinct (knudsenNumbers brief early)
        do! stokesFirst brief wanted

        let! solved =
            if readsCurve then
                Fitting.prepare brief |> Plan.map (fun () -> [])
            else
                solvePoints brief wanted

        match List.tryLast solved with
        | Some(_, ({ K = Some k } as point)) when case.Intrinsic = Intrinsic.SmallestKn ->
            do! Plan.tell (Finding.Limit(Derived.intrinsic brief.Scale point Derived.SmallestKn k None))
        | _ -> ()

        let! limit = findLimit brief wanted

        let! behind =
            match limit with
            | Some found when Goals.fitsCurve brief.Mode case ->
                fitCurve brief found (if readsCurve then wanted else [])
            // Without k∞ there is no curve, but the longer mean free paths can still be solved.
            | None when readsCurve -> solvePoints brief wanted |> Plan.map (List.map snd)
            | _ -> Plan.Done []

        if case.Verify then
            do! verify brief solved limit

        let! ends =
            limit
            |> Option.filter (fun _ -> Goals.findsDiffusionLimits brief.Mode case)
            |> Plan.ifAny (fun _ -> Limits.diffusion brief)

        let all =
            List.map snd solved
            @ behind
            @ Option.toList (Option.bind (fun (found: Limits.Diffusion) -> found.Collisionless) ends)

        return if limit.IsSome || List.exists _.Converged all then Some all else None
    }

let ofBrief (brief: Brief) : Plan<unit> =
    plan {
        match! answers brief with
        | Some solved when Goals.findsErrorBars brief.Mode brief.Case -> do! Budgeting.ofCurve brief solved
        | _ -> ()
    }
