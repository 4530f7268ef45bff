using System.Runtime.InteropServices;
using Porekin.Core.Surface;

namespace Porekin.Core.Mesh;

/// <summary>With smooth walls, a tile's cells are what the surface leaves open of its voxels.</summary>
internal sealed class TileCutter(SmoothSurface surface, Int3 tileSize) : ITileCells
{
    private const int Closed = -1;

    private readonly int dimensions = surface.Lattice.Dimensions;
    private readonly bool closesPlates = surface.ClosesPlates;
    private readonly float[] levels = new float[surface.NodesOf(new Box(default, tileSize)).Size.Volume + 1],
        phases = new float[Room(tileSize)];

    /// <summary>For each of the image's voxels, its neighbourhood, or <see cref="Closed"/> if it may hold no gas.</summary>
    private readonly int[] neighbourhoods = new int[Room(tileSize)],
        spare = new int[Room(tileSize)];
    private readonly CellRow[] rows = new CellRow[tileSize.Y * tileSize.Z];
    private readonly List<ushort> cutOf = [];
    private readonly List<CellShape> shapes = [];

    /// <summary>The voxels of a page that may hold gas, and the centres and sections of those that may not be whole.</summary>
    private readonly Candidate[] candidates = new Candidate[tileSize.X * tileSize.Y];
    private readonly int[] centres = new int[tileSize.X * tileSize.Y];
    private readonly CellSections[] sections = new CellSections[tileSize.X * tileSize.Y];
    private Box box,
        under;

    public bool IsSwept => true;

    public bool HasWallFaces => false;

    public ReadOnlySpan<ushort> CutOf => CollectionsMarshal.AsSpan(cutOf);

    public ReadOnlySpan<CellShape> Shapes => CollectionsMarshal.AsSpan(shapes);

    public void MoveTo(Box tile)
    {
        box = tile;
        shapes.Clear();
        cutOf.Clear();
        if (surface.IsUniform(box, out bool isPore))
        {
            var row = new CellRow { Cells = isPore ? BitRow.Lowest(box.Size.X) : 0 };
            row.Open[..].Fill(row.Cells);
            Array.Fill(rows, row);
            CollectionsMarshal.SetCount(cutOf, isPore ? (int)box.Size.Volume : 0);
            CollectionsMarshal.AsSpan(cutOf).Fill(Tile.Whole);
            return;
        }

        Array.Clear(rows);
        under = surface.Under(box, 2);
        surface.ReadPhases(under, phases);
        FindNeighbourhoods();
        var block = surface.NodesOf(box);
        surface.ReadNodes(box, levels);
        for (int z = box.Start.Z; z < box.End.Z; z++)
        {
            var (count, measured) = Survey(block, z);
            CellSections.Measure(levels, StridesOf(block), centres.AsSpan(0, measured), sections);
            Cut(candidates.AsSpan(0, count), z, StridesOf(block));
        }
    }

    [MethodImpl(Hot.Loop)]
    public CellRow Row(int y, int z) => rows[RowIndex(y, z)];

    /// <summary>
    /// By the plane x + y + z, whose cells may come in any order. Each plane starts with the kind of cell that
    /// the last one ended with, so the runs of one kind are long.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public void SortKeys(ReadOnlySpan<ushort> positions, UpwindCorner corner, Span<ushort> keys)
    {
        for (int cell = 0; cell < positions.Length; cell++)
        {
            var (x, y, z) = corner.DistanceTo(positions[cell]);
            int plane = x + y + z;
            bool goesLast = int.IsOddInteger(plane) == (cutOf[cell] == Tile.Whole);
            keys[cell] = (ushort)(2 * plane + (goesLast ? 1 : 0));
        }
    }

    private static int Room(Int3 tileSize) => (int)tileSize.Plus(new Int3(4, 4, 4)).Volume;

    private int RowIndex(int y, int z) => (z - box.Start.Z) * tileSize.Y + y - box.Start.Y;

    /// <summary>Gathers the bits axis by axis. What falls in the outermost layer means nothing.</summary>
    [MethodImpl(Hot.Loop)]
    private void FindNeighbourhoods()
    {
        int count = (int)under.Size.Volume,
            row = under.Stride(1),
            page = dimensions == 3 ? under.Stride(2) : 0;
        for (int i = 1; i < count - 1; i++)
            neighbourhoods[i] = (phases[i - 1] > 0 ? 1 : 0) | (phases[i] > 0 ? 2 : 0) | (phases[i + 1] > 0 ? 4 : 0);
        for (int i = row; i < count - row; i++)
            spare[i] = neighbourhoods[i - row] | neighbourhoods[i] << 3 | neighbourhoods[i + row] << 6;
        for (int i = page; i < count - page; i++)
        {
            int pores = spare[i - page] | spare[i] << 9 | spare[i + page] << 18;
            neighbourhoods[i] = Topology.MayHoldGas(pores) && !(closesPlates && Topology.IsInPlate(pores)) ? pores : Closed;
        }
    }

    private Int3 StridesOf(Box block) => new(1, block.Stride(1), dimensions == 3 ? block.Stride(2) : 0);

    /// <summary>Lists a page's candidates and centres, and returns how many of each there are.</summary>
    [MethodImpl(Hot.Loop)]
    private (int Candidates, int Centres) Survey(Box block, int z)
    {
        var (count, measured, strides) = (0, 0, StridesOf(block));
        Span<int> parents = stackalloc int[box.Size.X];
        for (int i = 0; i < parents.Length; i++)
            parents[i] = surface.ParentOf(box.Start with { X = box.Start.X + i }).X - under.Start.X;
        for (int y = box.Start.Y; y < box.End.Y; y++)
        {
            var first = new Int3(box.Start.X, y, z);
            int row = under.IndexOf(surface.ParentOf(first) with { X = under.Start.X }),
                centre = block.IndexOf(surface.CentreOf(first));
            for (int i = 0; i < parents.Length; i++, centre += 2)
            {
                int pores = neighbourhoods[row + parents[i]];
                if (pores == Closed)
                    continue;
                bool isWhole = pores == Topology.AllPore && CellCutter.IsAllGas(levels, centre, strides);
                candidates[count++] = new Candidate(first.X + i, y, row + parents[i], isWhole);
                centres[measured] = centre;
                measured += isWhole ? 0 : 1;
            }
        }

        return (count, measured);
    }

    [MethodImpl(Hot.Loop)]
    private void Cut(ReadOnlySpan<Candidate> page, int z, Int3 strides)
    {
        var (next, narrowest, keepsThroats, steps) = (0, surface.NarrowestThroat, surface.KeepsThroats, StridesOf(under));
        foreach (var (x, y, parent, isWhole) in page)
        {
            ref var row = ref rows[RowIndex(y, z)];
            ulong bit = 1UL << (x - box.Start.X);
            var shape = default(CellShape);
            if (!isWhole)
            {
                var within = Within(new Int3(x, y, z));
                int permitted = PermittedFaces(within, parent, steps),
                    kept = KeptFaces(within, neighbourhoods[parent]);
                if (!CellCutter.Cut(levels, centres[next], strides, sections[next++], narrowest, permitted, kept, out shape))
                    continue;
                shape.Passages |= (byte)(keepsThroats ? permitted & kept : 0);
            }

            row.Cells |= bit;
            bool isCut = false;
            for (int face = 0; face < 2 * dimensions; face++)
            {
                row.Open[face] |= isWhole | shape.Aperture(face) > 0 ? bit : 0;
                isCut |= !isWhole & (shape.Aperture(face) < 1 | !shape.IsPore);
            }

            cutOf.Add(isCut ? (ushort)shapes.Count : Tile.Whole);
            if (isCut)
                shapes.Add(shape);
        }
    }

    /// <summary>A voxel's place in the image's voxel that it is part of.</summary>
    [MethodImpl(Hot.Inline)]
    private Int3 Within(Int3 at) =>
        surface.Lattice.Split is { Volume: > 1 } split ? at.Minus(surface.ParentOf(at).Times(split)) : default;

    /// <summary>A pore voxel leads to each pore beside it, however narrow the way. If it is split, the parts along its middle do.</summary>
    [MethodImpl(Hot.Inline)]
    private int KeptFaces(Int3 within, int pores)
    {
        var split = surface.Lattice.Split;
        if (!Topology.IsPore(pores))
            return 0;
        if (split.Volume == 1)
            return Topology.PoresAcross(pores) & ((1 << 2 * dimensions) - 1);
        var offset = within.Minus(new Int3(split.X / 2, split.Y / 2, split.Z / 2));
        int kept = 0;
        for (int face = 0; face < 2 * dimensions; face++)
        {
            int axis = Faces.Axis(face),
                towards = offset[axis] == 0 ? face : Faces.Of(axis, offset[axis] > 0);
            kept |= (offset.With(axis, 0) == default && Topology.IsPoreAcross(pores, towards) ? 1 : 0) << face;
        }

        return kept;
    }

    [MethodImpl(Hot.Inline)]
    private int PermittedFaces(Int3 within, int parent, Int3 steps)
    {
        var (permitted, pores) = (0, neighbourhoods[parent]);
        for (int face = 0; face < 2 * dimensions; face++)
        {
            int axis = Faces.Axis(face),
                split = surface.Lattice.Split[axis];
            bool isInside = within[axis] != (Faces.IsHigh(face) ? split - 1 : 0);
            int others = neighbourhoods[parent + Faces.Sign(face) * steps[axis]];
            permitted |= (isInside | (others != Closed & Topology.MayJoin(pores, others)) ? 1 : 0) << face;
        }

        return permitted;
    }

    /// <summary><paramref name="Parent"/> is a place among the neighbourhoods.</summary>
    private readonly record struct Candidate(int X, int Y, int Parent, bool IsWhole);
}
