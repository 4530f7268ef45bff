/// The memory that a case will take along one axis. It follows the job's own plan, with a stand-in for the solver.
module internal Porekin.Forecast

open System.Collections.Generic
open Porekin.Core.Geometry
open Porekin.Core.Solving

[<NoComparison; NoEquality>]
type Demand = {
    /// In the fastest form that fits, or else in its leanest.
    Problem: SolvePlan
    Memory: Allowance
    /// A probe, or a check on finer velocities, is left out if it does not fit. Any other solve that does not is refused.
    IsOptional: bool
}

/// What a job holds throughout: its masks, and any surface that was fitted to its scan.
let allowance (limit: Allowance) (source: WallSource) (space: PoreSpace) : Allowance =
    let masks = Glance.MaskBytes * float space.Frame.Size.Volume / float space.World.Size
    limit.Holding(masks + (Option.toList source.Fit |> List.sumBy (_.Levels.Bytes >> float)))

/// The most that one host will hold, in the solves or in measuring the pores afterwards. Every rank calls this.
let peak (mode: Goals.Mode) (case: Case) (sample: Sample) (memory: Allowance) (demands: Demand list) : float =
    let shape = sample.Image.Shape

    let ofPoreSizes =
        Core.Morphology.PoreSizes.Bytes(shape, sample.Porosity * float shape.Volume, sample.World.Size)

    List.max [
        memory.Needed(if Goals.findsPoreSizes mode case then ofPoreSizes else 0.0)
        for demand in demands do
            demand.Memory.Needed demand.Problem
    ]

/// The answers of a typical rock, whose k has a shallow Knudsen minimum, so that the plan asks for nodes where one would.
let private standIn (poreLength: float) (settings: Case) (wanted: Point) =
    let path = Derived.pathOf wanted / poreLength
    let k = 0.002 * poreLength * poreLength * (1.0 + 8.0 * path * (1.0 + 0.3 * path / (1.0 + path)))
    let shares = [ for _ in settings.MatrixPhases -> 0.5 / float settings.MatrixPhases.Length ]

    {
        wanted with
            K = Some(k / (wanted.Length * wanted.Length))
            FlowVoxel2 = Some [ k; k; k ]
            Diffusivity = Some(if wanted.Kn > 0.0 then 0.025 * poreLength * path / (1.0 + 1.5 * path) else 0.05)
            VelocityGrid = string settings.Velocities
            Converged = true
            MatrixFlowShares = Some shares
            MatrixAxisShares = Some [ for share in shares -> [ share; 0.0; 0.0 ] ]
    }

/// The job's solves, in order.
let demands (mode: Goals.Mode) (case: Case) (spaces: Spaces) (memory: Allowance) : Demand list =
    let asked, found, holdings = HashSet<Request>(), ResizeArray<Demand>(), Holdings memory

    let answer (pores: Pores) (request: Request) =
        let problem, settings = spaces.Pose(case, request)

        if asked.Add request then
            let left = holdings.AllowanceFor problem

            found.Add {
                Problem = left.Fit problem
                Memory = left
                IsOptional = request.Variant.IsOnGrid || request.Purpose.IsProbe
            }

            holdings.Add problem

        spaces.Blank(case, request.Variant, request.Accommodation)
        |> Answers.placed request.Equation
        |> standIn (pores.PoreLength * pores.Voxel) settings

    for brief in spaces.Briefs(mode, case, [], []) do
        Plan.follow (answer brief.Pores) ignore (JobPlan.answers brief) |> ignore

    List.ofSeq found
