using System.Numerics;
using Porekin.Core.Memory;
using Porekin.Core.Sweep;

namespace Porekin.Core.Kinetics;

/// <summary>A kinetic solution, for the code that saves, restarts or plots it.</summary>
internal sealed record StateVector(StateLayout Layout, StoredState Values)
{
    public static StateVector Of<T>(StateLayout layout, NativeSpan<T> values)
        where T : unmanaged, IFloatingPointIeee754<T> => new(layout, new StoredState<T>(layout.Mesh, SectionsOf(layout), values));

    /// <summary>Padding lanes are left out, so a checkpoint does not depend on the vector width.</summary>
    private static StateSection[] SectionsOf(StateLayout layout)
    {
        var mesh = layout.Mesh;
        int[] velocities =
        [
            .. Enumerable.Range(0, layout.FaceLength).Where(value => value % layout.Chunks.PerOctant < layout.Grid.Count),
        ];
        StateSection[] walls = mesh.IsSmooth
            ? [new(mesh.Cuts, layout.FirstWall, layout.WallMoments, [.. Enumerable.Range(0, layout.WallMoments)])]
            : [.. mesh.Walls.Select(faces => new StateSection(faces, layout.WallOffsets[faces.Face], 1, [0]))];
        return
        [
            StateSection.OfCells,
            .. walls,
            .. layout.Lagged.Select(inflow => new StateSection(inflow.Boundary, inflow.Offset, layout.FaceLength, velocities)),
        ];
    }
}
