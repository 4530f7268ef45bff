using Porekin.Core.Kinetics;

namespace Porekin.Core.Planning;

/// <summary>
/// What the parts of an iteration take on one core, in seconds. The sweep's are for a 3D pass of four vectors.
/// docs/cluster.md says how they are measured.
/// </summary>
/// <param name="Tile">To hand out a job and start it.</param>
/// <param name="Voxel">For each of its pore voxels.</param>
/// <param name="Wall">For each of their wall faces, which also stand for the cells that smooth walls cut.</param>
/// <param name="Port">For each line that enters or leaves.</param>
/// <param name="Rest">The preconditioner and GMRES, for each pore voxel.</param>
/// <param name="Inflow">The same for each value that is stored on an outer face.</param>
internal sealed record Costs(double Tile, double Voxel, double Wall, double Port, double Rest, double Inflow)
{
    /// <summary>One visit to a node of a coarse multigrid level.</summary>
    public double Node { get; init; } = 12e-9;

    /// <summary>The part of a job that holds the rank's lock.</summary>
    public double Handout { get; init; } = 0.3e-6;

    /// <summary>Handing a loop to the threads and waiting for them. This and the network are assumed.</summary>
    public double Fork { get; init; } = 2e-6;

    /// <summary>What thread 0 spends to send or to receive.</summary>
    public double Message { get; init; } = 0.5e-6;

    public double Latency { get; init; } = 2e-6;

    public double BytesPerSecond { get; init; } = 5e9;

    /// <summary>Among cut cells the cost of a tile is lost in the noise, so it is that of voxel walls.</summary>
    public static Costs Measured(Walls walls) =>
        walls == Walls.Smooth ? new(1.5e-6, 24e-9, 62e-9, 16e-9, 125e-9, 7.5e-9) : new(1.5e-6, 24e-9, 6e-9, 8e-9, 149e-9, 6.3e-9);

    /// <summary>For a core that takes so many times as long over the sweep, and over the rest.</summary>
    public Costs Scaled(double sweep, double rest) =>
        this with
        {
            Tile = sweep * Tile,
            Voxel = sweep * Voxel,
            Wall = sweep * Wall,
            Port = sweep * Port,
            Rest = rest * Rest,
            Inflow = rest * Inflow,
            Node = rest * Node,
        };

    /// <summary>One pass over a tile.</summary>
    public double Job(KineticPlan plan, PoreCounts counts, long ports) =>
        Tile
        + plan.Chunks.RelativeCost(plan.ValueBytes)
            * plan.Frame.Dimensions
            / 3
            * (Voxel * counts.Voxels + Wall * counts.WallFaces + Port * ports);

    /// <summary>All but the sweep, for a rank's part.</summary>
    public double BesideSweep(KineticPlan plan, PoreCounts counts) =>
        Rest * counts.Voxels + Inflow * plan.InflowValues(counts);
}
