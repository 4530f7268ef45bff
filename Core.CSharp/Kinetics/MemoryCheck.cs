namespace Porekin.Core;

/// <summary>Refuses a solve that cannot fit, before it has cost any time.</summary>
internal static class MemoryCheck
{
    /// <summary>What the most heavily loaded host will hold, in bytes.</summary>
    public static double Needed(SolvePlan plan, PoreSpace space) =>
        space.Percolates ? space.World.Max(plan.Bytes(space.OwnCounts) * space.World.RanksOnHost) : 0;

    public static bool Fits(SolvePlan plan, PoreSpace space) => Needed(plan, space) <= Limit(space);

    public static void Require(SolvePlan plan, PoreSpace space)
    {
        double needed = Needed(plan, space),
            limit = Limit(space);
        if (space.World.Any(space.OwnCounts.Voxels > Array.MaxLength))
            throw new InputException(
                "One rank cannot number more than 2 billion pore voxels. Use more ranks, or take a part with --crop."
            );
        if (needed <= limit)
            return;

        var frame = space.Frame;
        double shrink = Math.Pow(0.8 * limit / needed, 1.0 / frame.Dimensions);
        var fits = frame.ToImageAxes(Int3.From(axis => Math.Max(1, (int)(frame.Sample.Size[axis] * shrink))));
        string cheaper =
            plan.Options.Accommodation < 1 ? "fewer --velocities or --accommodation 1"
            : plan.ValueBytes == 8 ? "fewer --velocities or a looser --tolerance"
            : "fewer --velocities";
        throw new InputException(
            Invariant(
                $"This run needs about {MachineMemory.Describe(needed)} of memory, and {MachineMemory.Describe(limit)} is all there is. A --crop of about {fits} voxels would fit, or ranks spread over {Math.Ceiling(needed / limit)} such machines; {cheaper} also need less."
            )
        );
    }

    private static double Limit(PoreSpace space) => -space.World.Max(-MachineMemory.Limit);
}
