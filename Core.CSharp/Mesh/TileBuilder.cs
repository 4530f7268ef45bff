using System.Numerics;
using System.Runtime.InteropServices;
using Porekin.Core.Geometry;
using Porekin.Core.Memory;
using Porekin.Core.Surface;

namespace Porekin.Core.Mesh;

/// <summary>Turns a box of the mask, or of the voxels that a surface leaves open, into a <see cref="Tile"/>. One builder serves one thread.</summary>
internal sealed class TileBuilder
{
    // The scratch lists: lines and voxels of the walls and of the ports of each face, then the four below.
    private const int Lines = 4 * Faces.Count,
        Positions = Lines + 1,
        CutOf = Lines + 2,
        Orders = Lines + 3;
    private const int Ranks = 4 * 16 * 24;

    private readonly PoreMask mask;
    private readonly Frame frame;
    private readonly TileCutter? cutter;
    private readonly Arena arena,
        scratch;
    private readonly ushort[][] lists;
    private readonly int[] counts = new int[Orders + 1];
    private readonly ushort[] alongY = new ushort[64];
    private readonly ushort[] alongZ = new ushort[64 * 64];
    private int lineCount,
        cutCount;

    /// <summary>The shapes of cut cells go to <paramref name="scratch"/>, until the mesh has gathered them.</summary>
    public TileBuilder(PoreSpace space, SmoothSurface? surface, Int3 tileSize, Arena arena, Arena scratch)
    {
        mask = space.Mask;
        frame = space.Frame;
        cutter = surface is null ? null : new TileCutter(surface, tileSize);
        this.arena = arena;
        this.scratch = scratch;
        lists = [.. Enumerable.Range(0, counts.Length).Select(list => new ushort[tileSize.Volume * (list >= Lines ? 4 : 1)])];
    }

    public Tile Build(Box box)
    {
        Array.Clear(counts);
        lineCount = cutCount = 0;
        cutter?.Cut(box);
        for (int z = box.Start.Z; z < box.End.Z; z++)
        {
            for (int y = box.Start.Y; y < box.End.Y; y++)
                AddRow(box, y, z);
        }

        for (int octant = 0; octant < 1 << (frame.Dimensions - 1); octant++)
            AddOrder(octant);
        return Freeze(box);
    }

    [MethodImpl(Hot.Loop)]
    private void AddRow(Box box, int y, int z)
    {
        int x = box.Start.X,
            first = counts[Positions],
            dimensions = frame.Dimensions;
        ulong pores = cutter?.Cells(y, z) ?? mask.Window(x, y, z) & BitRow.Lowest(box.End.X - x);
        if (pores == 0)
            return;
        counts[Positions] += BitOperations.PopCount(pores);
        counts[Lines] = counts[Positions] * dimensions;
        int j = y - box.Start.Y,
            k = z - box.Start.Z,
            voxel = first;
        for (ulong rest = pores; rest != 0; rest &= rest - 1)
            lists[Positions][voxel++] = (ushort)(BitOperations.TrailingZeroCount(rest) | j << 6 | k << 12);

        if (cutter is not null)
            AddCuts(pores, cutter.CutCells(y, z));

        ulong Open(int axis, bool high) =>
            cutter?.OpenFaces(Faces.Of(axis, high), y, z)
            ?? mask.Window(new Int3(x, y, z).Plus(default(Int3).With(axis, high ? 1 : -1)));
        AddLines(0, pores, first, default, Open(0, false), Open(0, true), 1, 1UL << (box.End.X - x - 1));
        AddLines(1, pores, first, alongY, Open(1, false), Open(1, true), All(j == 0), All(y == box.End.Y - 1));
        if (dimensions == 3)
            AddLines(
                2,
                pores,
                first,
                alongZ.AsSpan(64 * j, 64),
                Open(2, false),
                Open(2, true),
                All(k == 0),
                All(z == box.End.Z - 1)
            );
    }

    [MethodImpl(Hot.Inline)]
    private void AddCuts(ulong cells, ulong cuts)
    {
        for (; cells != 0; cells &= cells - 1)
            Add(CutOf, (cuts >> BitOperations.TrailingZeroCount(cells) & 1) != 0 ? cutCount++ : Tile.Whole);
    }

    /// <summary>A counting sort by rank.</summary>
    [MethodImpl(Hot.Loop)]
    private void AddOrder(int octant)
    {
        ReadOnlySpan<ushort> positions = lists[Positions].AsSpan(0, counts[Positions]);
        Span<ushort> order = lists[Orders].AsSpan(counts[Orders]),
            starts = stackalloc ushort[Ranks + 1];
        bool flat = frame.Dimensions == 2;
        int flip = (octant & 1) * (flat ? 63 : 31) | (octant >> 1) * 15 << 6;
        Span<ushort> ranks = stackalloc ushort[positions.Length];
        for (int voxel = 0; voxel < positions.Length; voxel++)
        {
            int position = positions[voxel] ^ flip;
            ranks[voxel] = (ushort)(
                cutter is null ? Rank(position, flat) : Rank(position, flat, lists[CutOf][voxel] != Tile.Whole)
            );
            starts[ranks[voxel] + 1]++;
        }

        for (int rank = 0, sum = 0; rank < starts.Length; rank++)
            starts[rank] = (ushort)(sum += starts[rank]);
        for (int voxel = 0; voxel < positions.Length; voxel++)
            order[starts[ranks[voxel]]++] = (ushort)voxel;
        counts[Orders] += positions.Length;
    }

    /// <summary>By block of 8 rows (in 3D, 16 voxels long, so that its lines fit the first-level cache), plane and diagonal.</summary>
    [MethodImpl(Hot.Inline)]
    private static int Rank(int position, bool flat)
    {
        int x = position & 63,
            y = position >> 6 & 63,
            z = position >> 12;
        return flat ? y / 8 * 72 + x + y % 8 : ((y / 8 * 2 + x / 16) * 16 + z) * 24 + x % 16 + y % 8;
    }

    /// <summary>
    /// With cut cells, by block and then by the plane x + y + z, whose voxels may come in any order. Each plane starts with the
    /// kind of cell that the last one ended with, so the runs of one kind are long.
    /// </summary>
    [MethodImpl(Hot.Inline)]
    private static int Rank(int position, bool flat, bool isCut)
    {
        int x = position & 63,
            y = position >> 6 & 63,
            z = position >> 12;
        int plane = flat ? y / 16 * 80 + x + y % 16 : (y / 8 * 2 + x / 16) * 38 + x % 16 + y % 8 + z;
        return 2 * plane + ((plane & 1) ^ (isCut ? 1 : 0));
    }

    private static ulong All(bool condition) => condition ? ulong.MaxValue : 0;

    /// <summary>Gives a row's voxels their lines along one axis. <paramref name="arriving"/> are those of the row before.</summary>
    [MethodImpl(Hot.Loop)]
    private void AddLines(
        int axis,
        ulong pores,
        int first,
        Span<ushort> arriving,
        ulong openBefore,
        ulong openAfter,
        ulong firstLayer,
        ulong lastLayer
    )
    {
        int dimensions = frame.Dimensions,
            at = first * dimensions + axis,
            next = lineCount;
        ulong starts = ~openBefore | firstLayer;
        ushort[] lines = lists[Lines];
        for (ulong rest = pores; rest != 0; rest &= rest - 1, at += dimensions)
        {
            int i = BitOperations.TrailingZeroCount(rest),
                begins = (int)(starts >> i & 1);
            next += begins;
            lines[at] = axis == 0 ? (ushort)(next - 1) : arriving[i] = (ushort)(arriving[i] + begins * (next - 1 - arriving[i]));
        }

        lineCount = next;
        AddEnds(8 * axis, axis, pores, first, ~openBefore);
        AddEnds(8 * axis + 2, axis, pores, first, openBefore & firstLayer);
        AddEnds(8 * axis + 4, axis, pores, first, ~openAfter);
        AddEnds(8 * axis + 6, axis, pores, first, openAfter & lastLayer);
    }

    [MethodImpl(Hot.Inline)]
    private void AddEnds(int list, int axis, ulong pores, int first, ulong ends)
    {
        for (ends &= pores; ends != 0; ends &= ends - 1)
        {
            int voxel = first + BitOperations.PopCount(pores & ~ends & (ends - 1));
            Add(list, lists[Lines][voxel * frame.Dimensions + axis]);
            Add(list + 1, voxel);
        }
    }

    [MethodImpl(Hot.Inline)]
    private void Add(int list, int value) => lists[list][counts[list]++] = (ushort)value;

    private Tile Freeze(Box box)
    {
        var store = arena.Take<ushort>(counts.Sum() + 2 * (Tile.Lookahead + 1));
        int used = Tile.Lookahead + 1;
        NativeSpan<ushort> Keep(int list)
        {
            var kept = store.Slice(used, counts[list]);
            lists[list].AsSpan(0, counts[list]).CopyTo(kept.Span());
            used += counts[list];
            return kept;
        }

        var orders = Keep(Orders);
        used += Tile.Lookahead + 1;
        var tile = new Tile(box)
        {
            LineCount = lineCount,

            Orders = orders,
            Lines = Keep(Lines),
            Positions = Keep(Positions),
            CutOf = Keep(CutOf),
            Shapes = cutter is null ? default : scratch.Copy<CellShape>(CollectionsMarshal.AsSpan(cutter.Shapes)),
        };
        for (int face = 0; face < Faces.Count; face++)
        {
            tile.Walls[face] = new LineEnds { Lines = Keep(4 * face), Voxels = Keep(4 * face + 1) };
            tile.Ports[face] = new LineEnds { Lines = Keep(4 * face + 2), Voxels = Keep(4 * face + 3) };
        }

        return tile;
    }
}
