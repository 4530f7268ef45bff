using System.Runtime.InteropServices;
using Porekin.Core.Surface;

namespace Porekin.Core.Mesh;

/// <summary>With smooth walls, a tile's cells are what the surface leaves open of its voxels.</summary>
internal sealed class TileCutter(SmoothSurface surface, Int3 tileSize) : ITileCells
{
    private const int Closed = -1;

    private readonly int dimensions = surface.Lattice.Dimensions;
    private readonly bool closesPlates = surface.ClosesPlates;
    private readonly float[] levels = new float[surface.NodesOf(new Box(default, tileSize)).Size.Volume],
        phases = new float[Room(tileSize)];

    /// <summary>For each of the image's voxels, its neighbourhood, or <see cref="Closed"/> if it may hold no gas.</summary>
    private readonly int[] neighbourhoods = new int[Room(tileSize)],
        spare = new int[Room(tileSize)];
    private readonly CellRow[] rows = new CellRow[tileSize.Y * tileSize.Z];
    private readonly List<ushort> cutOf = [];
    private readonly List<CellShape> shapes = [];
    private Box box,
        under;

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
            for (int y = box.Start.Y; y < box.End.Y; y++)
                CutRow(block, y, z);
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

    [MethodImpl(Hot.Loop)]
    private void CutRow(Box block, int y, int z)
    {
        ref var row = ref rows[RowIndex(y, z)];
        var strides = new Int3(1, block.Stride(1), dimensions == 3 ? block.Stride(2) : 0);
        for (int x = box.Start.X; x < box.End.X; x++)
        {
            var at = new Int3(x, y, z);
            var parent = surface.ParentOf(at);
            int pores = neighbourhoods[under.IndexOf(parent)];
            if (pores == Closed)
                continue;
            ulong bit = 1UL << (x - box.Start.X);
            var shape = default(CellShape);
            int centre = block.IndexOf(surface.CentreOf(at));
            bool isWhole = pores == Topology.AllPore && CellCutter.IsAllGas(levels, centre, strides);
            if (!isWhole)
            {
                int permitted = PermittedFaces(at, parent, pores),
                    kept = KeptFaces(at, parent, pores);
                if (!CellCutter.Cut(levels, centre, strides, surface, permitted, kept, out shape))
                    continue;
                shape.Passages |= (byte)(surface.KeepsThroats ? permitted & kept : 0);
            }

            row.Cells |= bit;
            bool isCut = false;
            for (int face = 0; face < 2 * dimensions; face++)
            {
                row.Open[face] |= isWhole || shape.Aperture(face) > 0 ? bit : 0;
                isCut |= !isWhole && (shape.Aperture(face) < 1 || !shape.IsPore);
            }

            cutOf.Add(isCut ? (ushort)shapes.Count : Tile.Whole);
            if (isCut)
                shapes.Add(shape);
        }
    }

    /// <summary>A pore voxel leads to each pore beside it, however narrow the way. If it is split, the parts along its middle do.</summary>
    [MethodImpl(Hot.Inline)]
    private int KeptFaces(Int3 at, Int3 parent, int pores)
    {
        var split = surface.Lattice.Split;
        if (!Topology.IsPore(pores))
            return 0;
        var offset = at.Minus(parent.Times(split)).Minus(new Int3(split.X / 2, split.Y / 2, split.Z / 2));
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
    private int PermittedFaces(Int3 at, Int3 parent, int pores)
    {
        int permitted = 0;
        for (int face = 0; face < 2 * dimensions; face++)
        {
            int axis = Faces.Axis(face),
                split = surface.Lattice.Split[axis];
            bool isInside = at[axis] - parent[axis] * split != (Faces.IsHigh(face) ? split - 1 : 0);
            int others = neighbourhoods[under.IndexOf(parent.With(axis, parent[axis] + Faces.Sign(face)))];
            permitted |= (isInside || (others != Closed && Topology.MayJoin(pores, others)) ? 1 : 0) << face;
        }

        return permitted;
    }
}
