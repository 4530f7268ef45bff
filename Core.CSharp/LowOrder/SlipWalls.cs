using Porekin.Core.Physics;

namespace Porekin.Core.LowOrder;

/// <summary>The viscous operator of the low-order model. A face that is closed, or lies in a side or a mirror end, has no unknown.</summary>
internal sealed class SlipWalls
{
    private readonly PoreGraph graph;
    private readonly NativeSpan<byte> open,
        walls;
    private readonly NativeSpan<float> cutDrag;
    private readonly float slipLength;

    private SlipWalls(PoreGraph graph, NativeSpan<byte> walls, float slipLength, Arena scratch)
    {
        this.graph = graph;
        this.walls = walls;
        this.slipLength = slipLength;
        open = scratch.Take<byte>(graph.Halo.FieldLength);
        cutDrag = scratch.Take<float>(graph.Halo.FieldLength);
        graph.Mesh.Team.Each(graph.Mesh.Tiles.Length, t => Survey(graph.Mesh.Tiles[t]));
        graph.Halo.Exchange(open);
        graph.Halo.Exchange(cutDrag);
    }

    /// <summary><paramref name="walls"/> has a bit for each closed face of each voxel.</summary>
    public static ViscousOperator Operator(PoreGraph graph, NativeSpan<byte> walls, WallTraits kind, float slip, Arena arena)
    {
        using var scratch = new Arena();
        var assembly = new SlipWalls(graph, walls, slip, scratch);
        var diagonal = new Triples<float>(graph.Halo, arena);
        graph.ForTiles(tile => assembly.Assemble(kind, diagonal, tile));
        return new ViscousOperator(graph, diagonal, arena);
    }

    [MethodImpl(Hot.Inline)]
    private static bool Has(int bits, int face) => (bits >> face & 1) != 0;

    [MethodImpl(Hot.Loop)]
    private void Survey(Tile tile)
    {
        tile.Joined.Span().CopyTo(open.Span(tile.First, tile.Count));
        var cuts = graph.Mesh.Cuts;
        for (int cut = tile.FirstCut; cut < tile.FirstCut + tile.Shapes.Length; cut++)
        {
            ref var shape = ref cuts.Shapes[cut];
            float area = shape.WallArea(graph.Spacing),
                thickness = area > 0 ? shape.WallArea(Spacing.Cubes) / area : 1;
            cutDrag[cuts.Voxels[cut]] = area / (thickness * shape.Volume / 2 + slipLength);
        }
    }

    [MethodImpl(Hot.Loop)]
    private void Assemble(WallTraits kind, Triples<float> diagonal, TileGraph tile)
    {
        float ofStep = kind.StepDrag;
        Span<float> couplings = stackalloc float[Faces.Count],
            ofWall = stackalloc float[Faces.Count];
        for (int face = 0; face < Faces.Count; face++)
        {
            couplings[face] = graph.Spacing.Coupling(face);
            ofWall[face] = kind.FaceDrag / (0.5f + slipLength * graph.Spacing.Rate(Faces.Axis(face)));
        }

        var neighbours = tile.Neighbours();
        for (int cell = 0, i = tile.First; cell < tile.Count; cell++, i++)
        {
            for (int axis = 0; axis < graph.Degree / 2; axis++)
            {
                int low = Faces.Of(axis, false),
                    behind = neighbours[cell, low];
                if (!Has(open[i], low))
                    continue;

                // At a side or a mirror end the flow is its own reflection: even components feel no drag, odd ones vanish.
                float drag = (cutDrag[i] + cutDrag[behind]) / 2,
                    edges = 0;
                for (int face = 0; face < graph.Degree; face++)
                {
                    if (Has(open[neighbours[cell, face]], low))
                        edges += couplings[face];
                    else if (Faces.Axis(face) == axis)
                        drag += couplings[face] * (
                            Has(walls[face == low ? behind : i], face) ? ofStep
                            : axis == Frame.FlowAxis ? 0
                            : 1);
                    else if (Has(walls[i] | walls[behind], face))
                        drag += couplings[face] * (Has(walls[i] & walls[behind], face) ? ofWall[face] : ofStep);
                    else if (Faces.Axis(face) == Frame.FlowAxis)
                        drag += 2;
                }

                diagonal.Set(i, axis, drag + edges);
            }
        }
    }
}
