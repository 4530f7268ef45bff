using Porekin.Core.Geometry;
using Porekin.Core.Memory;

namespace Porekin.Core.Kinetics;

/// <summary>Refuses a solve that cannot fit, before it has cost any time.</summary>
internal static class MemoryCheck
{
    /// <summary>What the most heavily loaded host will hold, if this rank holds so many bytes.</summary>
    public static double Needed(double bytes, PoreSpace space) =>
        space.Percolates ? space.World.Max(bytes * space.World.RanksOnHost) : 0;

    public static bool Fits(SolvePlan plan, PoreSpace space) => Needed(plan.Bytes(space.OwnCounts), space) <= Limit(space);

    public static void Require(SolvePlan plan, PoreSpace space) => Require(plan.Bytes(space.OwnCounts), plan, space);

    /// <summary>Without a <paramref name="plan"/>, the solve is of a continuum.</summary>
    public static void Require(double bytes, SolvePlan? plan, PoreSpace space)
    {
        double needed = Needed(bytes, space),
            limit = Limit(space);
        if (space.World.Any(space.Footprint.Cells(space.OwnCounts) > Array.MaxLength))
            throw new InputException(
                new Advice(
                    $"One rank cannot number more than 2 billion pore voxels. Use more ranks, or take a part with {SettingName.Crop}."
                )
            );
        if (needed <= limit)
            return;

        var frame = space.Frame;
        double shrink = Math.Pow(0.8 * limit / needed, 1.0 / frame.Dimensions);
        var fits = frame.ToImageAxes(Int3.From(axis => Math.Max(1, (int)(frame.Sample.Size[axis] * shrink))));
        Advice cheaper =
            plan is null ? new($"a looser {SettingName.Tolerance} or {SettingName.VoxelWalls}")
            : !plan.Problem.Walls.IsDiffuse ? new($"fewer {SettingName.Velocities} or {SettingName.DiffuseWalls}")
            : plan.ValueBytes == sizeof(double) ? new($"fewer {SettingName.Velocities} or a looser {SettingName.Tolerance}")
            : new($"fewer {SettingName.Velocities}");
        throw new InputException(
            new Advice(
                $"This run needs about {MachineMemory.Describe(needed)} of memory, and {MachineMemory.Describe(limit)} is all there is. A {SettingName.Crop} of about {fits} voxels would fit, or ranks spread over {Math.Ceiling(needed / limit)} such machines; {cheaper} also need less."
            )
        );
    }

    private static double Limit(PoreSpace space) => -space.World.Max(-MachineMemory.Limit);
}
