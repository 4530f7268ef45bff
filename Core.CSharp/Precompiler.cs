using Porekin.Core.Krylov;
using Porekin.Core.LowOrder;
using Porekin.Core.Multigrid;
using Porekin.Core.Sweep;

namespace Porekin.Core;

/// <summary>Compiles ahead of need.</summary>
internal static class Precompiler
{
    /// <summary>What every solve needs, whatever its image. For a spare thread while the image is read.</summary>
    public static void CompileSetUp()
    {
        Type[] types =
        [
            typeof(Staircase),
            typeof(Clusters),
            typeof(DisjointSets),
            typeof(Throats),
            typeof(PoreCounts),
            typeof(Sightlines),
            typeof(TileBuilder),
            typeof(PoreGraph),
            typeof(TileGraph),
            typeof(Pipeline),
            typeof(Wavefront),
            typeof(Mailboxes),
            typeof(Courier),
            typeof(Aggregation<Scalar>),
            typeof(Coarsening<Scalar>),
            typeof(SmoothedLevel<Scalar>),
            typeof(DirectLevel<Scalar>),
            typeof(DiffusionModel),
            typeof(PressureLaplacian),
            typeof(FineLevel),
            typeof(FineLevel.Iterate),
            typeof(VoxelLaplacian<Scalar>),
            typeof(PackedVector<short>),
        ];
        HotLoops.Compile(types);
    }
}
