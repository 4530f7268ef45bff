/// The plan of `--verify`: the same k again on a finer velocity grid, on split voxels and with the walls moved.
module internal Porekin.Checks

let private kOn (brief: Brief) (solve: Brief -> Plan<Point>) (variant: Variant) =
    plan {
        let! point = solve { brief with Variant = variant }
        do! Plan.warn point.Warnings
        return point.K
    }

let private errorOf (k: float) = Option.map (fun better -> k / better - 1.0)

let private ofVoxels (brief: Brief) (solve: Brief -> Plan<Point>) (grid: Velocities) (k: float) =
    plan {
        let! kRefined = kOn brief solve (Variant.Refined grid)
        let! moved = brief.Walls.Shift |> Plan.ifAny (fun _ -> kOn brief solve (Variant.Moved grid))

        // Richardson's extrapolation to cells of no size.
        let ofCells = errorOf k kRefined |> Option.map (fun change -> change / (1.0 - 0.5 ** brief.Walls.Order))
        let ofSurface = errorOf k (Option.flatten moved) |> Option.map abs
        let together (cells: float) surface = System.Math.CopySign(System.Double.Hypot(cells, surface), cells)

        return {
            VoxelError = (if moved.IsSome then Option.map2 together ofCells ofSurface else ofCells)
            KRefined = kRefined
            VelocityError = None
            KFinerVelocities = None
            FinerVelocities = ""
            SurfaceError = ofSurface
            KMoved = Option.flatten moved
            CellError = ofCells
        }
    }

/// For a point that has a k.
let ofPoint (brief: Brief) (point: Point) : Plan<Verification> =
    plan {
        let grid = Velocities.Parse point.VelocityGrid
        let finer = grid.Finer brief.Pores.Dimensions
        let solve changed = Limits.point changed point.Kn
        let! kFiner = kOn brief solve (Variant.OnGrid finer)
        let! found = ofVoxels brief solve grid point.K.Value

        return {
            found with
                VelocityError = errorOf point.K.Value kFiner
                KFinerVelocities = kFiner
                FinerVelocities = string finer
        }
    }

/// For a k∞ that one solve gives. Any other is checked through the points of its expansion.
let ofLimit (brief: Brief) (limit: IntrinsicPermeability) : Plan<Verification option> =
    brief.Walls.Continuum
    |> Option.filter (fun _ -> brief.Pores.Percolates)
    |> Plan.ifAny (fun equation ->
        ofVoxels brief (fun changed -> changed.Solve Purpose.Limit equation) Velocities.Auto limit.K)
