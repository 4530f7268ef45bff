using Porekin.Core.Multigrid;

namespace Porekin.Core.LowOrder;

/// <summary>A cheap flow model that moves the mass and momentum which a sweep would take thousands of passes to move.</summary>
internal interface ILowOrder
{
    PoreGraph Graph { get; }

    /// <summary>Where the caller puts each voxel's force, or empty if the model takes none.</summary>
    NativeSpan<Quad> Force { get; }

    /// <summary>The numbers in a solution, ghosts included. Solutions may be added and scaled.</summary>
    long SolutionLength { get; }

    /// <summary>Overwrites <paramref name="mass"/> and <see cref="Force"/>. The solution, and any room after it, may serve as scratch.</summary>
    void Solve(NativeSpan<float> mass, NativeSpan<float> solution);

    /// <summary>The same for the gas that an imposed fall of density drives. Returns the flow along x that the solution leaves out.</summary>
    float SolveDriven(double gradient, NativeSpan<float> mass, NativeSpan<float> solution);

    /// <summary>The density and velocity of a tile's voxels.</summary>
    NativeSpan<Quad> Expand(NativeSpan<float> solution, TileGraph tile);
}
