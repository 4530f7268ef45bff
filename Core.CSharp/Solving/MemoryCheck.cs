namespace Porekin.Core.Solving;

/// <summary>Refuses a solve that cannot fit, before it has cost any time.</summary>
internal static class MemoryCheck
{
    /// <summary>What the most heavily loaded host will hold, if this rank holds so many bytes.</summary>
    public static double Needed(double bytes, PoreSpace space) =>
        space.Percolates ? space.World.Max(bytes * space.World.RanksOnHost) : 0;

    public static bool Fits(SolvePlan plan) => Needed(plan) <= Limit(plan.Space);

    /// <summary>How many more steps than it has planned a solve has room to remember.</summary>
    public static double SpareSteps(SolvePlan plan) =>
        Math.Max(0, Limit(plan.Space) - Needed(plan)) / Needed(plan.StepBytes(plan.Space.OwnCounts), plan.Space);

    public static void Require(SolvePlan plan)
    {
        RequireNumbers(plan);
        if (!Fits(plan))
            throw new InputException(new Advice($"{Shortage(Needed(plan), plan.Space, 1, "")} {plan.Cheaper} may need less."));
    }

    public static void RequireNumbers(SolvePlan plan)
    {
        if (plan.Space.World.Any(plan.Walls.Cells(plan.Space.OwnCounts) > Array.MaxLength))
            throw new InputException(
                new Advice(
                    $"One rank cannot number more than 2 billion pore voxels. Use more ranks, or take a part with {SettingName.Crop}."
                )
            );
    }

    /// <summary>The crop is in the image's own voxels, each of which the space has split <paramref name="refine"/> times.</summary>
    public static Advice Shortage(double needed, PoreSpace space, int refine, string causes)
    {
        var frame = space.Frame;
        double limit = Limit(space),
            shrink = Math.Pow(0.8 * limit / needed, 1.0 / frame.Dimensions) / refine;
        var fits = frame.ToImageAxes(Int3.From(axis => Math.Max(1, (int)(frame.Sample.Size[axis] * shrink))));
        return new Advice(
            $"This run needs about {MachineMemory.Describe(needed)} of memory, and {MachineMemory.Describe(limit)} is all there is.{causes} A {SettingName.Crop} of about {fits} voxels would fit as it is, or ranks spread over {Math.Ceiling(needed / limit)} such machines."
        );
    }

    public static double Limit(PoreSpace space) => -space.World.Max(-MachineMemory.Limit);

    private static double Needed(SolvePlan plan) => Needed(plan.Bytes(plan.Space.OwnCounts), plan.Space);
}
