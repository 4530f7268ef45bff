using Porekin.Core.Multigrid;

namespace Porekin.Core.LowOrder;

/// <summary>A cheap flow model that moves the mass and momentum which a sweep would take thousands of passes to move.</summary>
internal interface ILowOrder
{
    /// <summary>Where the caller puts each voxel's force, or empty if the model takes none.</summary>
    NativeSpan<Quad> Force { get; }

    /// <summary>The numbers in a solution. Solutions may be added and scaled.</summary>
    long SolutionLength { get; }

    /// <summary>Overwrites <paramref name="mass"/> and <see cref="Force"/>.</summary>
    void Solve(NativeSpan<float> mass, NativeSpan<float> solution);

    /// <summary>The density and velocity of the voxels from <paramref name="first"/> on.</summary>
    void Expand(NativeSpan<float> solution, int first, Span<Quad> cells);
}
