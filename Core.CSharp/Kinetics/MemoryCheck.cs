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
        RequireNumbers(space);
        double needed = Needed(bytes, space);
        if (needed <= Limit(space))
            return;
        Advice cheaper =
            plan is null ? new($"A looser {SettingName.Tolerance} or {SettingName.VoxelWalls}")
            : !plan.Problem.Walls.IsDiffuse ? new($"{SettingName.DiffuseWalls} or fewer {SettingName.Velocities}")
            : plan.ValueBytes == sizeof(double) ? new($"A looser {SettingName.Tolerance} or fewer {SettingName.Velocities}")
            : new($"Fewer {SettingName.Velocities}");
        throw new InputException(new Advice($"{Shortage(needed, space, 1, "")} {cheaper} may need less."));
    }

    public static void RequireNumbers(PoreSpace space)
    {
        if (space.World.Any(space.Footprint.Cells(space.OwnCounts) > Array.MaxLength))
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
}
