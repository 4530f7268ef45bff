using System.Runtime.InteropServices;

namespace Porekin.Core.Mesh;

/// <summary>Strings the cells of a box on lines, and makes a <see cref="Tile"/> of them. One builder serves one thread.</summary>
/// <remarks>The shapes of cut cells go to the scratch arena, until the mesh has gathered them.</remarks>
internal sealed class TileBuilder(Frame frame, ITileCells cells, Int3 tileSize, Arena arena, Arena scratch)
{
    private readonly bool hasWallFaces = cells.HasWallFaces;
    private readonly int dimensions = frame.Dimensions;
    private readonly ushort[] positions = new ushort[tileSize.Volume],
        lines = new ushort[frame.Dimensions * tileSize.Volume];
    private readonly byte[] joined = new byte[tileSize.Volume];
    private readonly EndList[] walls = EndList.ByFace(),
        ports = EndList.ByFace();

    /// <summary>The latest line along y at each x, and along z at each x and y.</summary>
    private readonly ushort[] alongY = new ushort[tileSize.X],
        alongZ = new ushort[tileSize.X * tileSize.Y];
    private int cellCount,
        lineCount;

    public Tile Build(Box box)
    {
        cellCount = lineCount = 0;
        foreach (var list in walls.Concat(ports))
        {
            list.Lines.Clear();
            list.Voxels.Clear();
        }

        cells.MoveTo(box);
        for (int z = box.Start.Z; z < box.End.Z; z++)
        {
            for (int y = box.Start.Y; y < box.End.Y; y++)
                AddRow(box, y, z);
        }

        return Freeze(box);
    }

    private static ulong AllIf(bool condition) => condition ? ulong.MaxValue : 0;

    [MethodImpl(Hot.Loop)]
    private void AddRow(Box box, int y, int z)
    {
        var row = cells.Row(y, z);
        if (row.Cells == 0)
            return;
        var (j, k, size) = (y - box.Start.Y, z - box.Start.Z, box.Size);
        var leads = row.Open;
        var first = new Int3(box.Start.X, y, z);
        leads[0] &= ~(frame.IsMirrored(first, 0) ? 1UL : 0);
        leads[1] &= ~(frame.IsMirrored(first with { X = box.End.X - 1 }, 1) ? 1UL << (size.X - 1) : 0);
        for (int face = 2; face < Faces.Count; face++)
            leads[face] &= AllIf(face < 2 * dimensions && !frame.IsMirrored(first, face));
        int cell = cellCount;
        for (ulong rest = row.Cells; rest != 0; rest &= rest - 1, cell++)
        {
            int x = BitOperations.TrailingZeroCount(rest);
            ulong bits = 0;
            for (int face = 0; face < Faces.Count; face += 2)
                bits |= ((leads[face] >> x & 1) | (leads[face + 1] >> x & 1) << 1) << face;
            (positions[cell], joined[cell]) = (UpwindCorner.Pack(x, j, k), (byte)bits);
        }

        AddLines(0, row, default, firstLayer: 1, lastLayer: 1UL << (size.X - 1));
        AddLines(1, row, alongY, AllIf(j == 0), AllIf(j == size.Y - 1));
        if (dimensions == 3)
            AddLines(2, row, alongZ.AsSpan(j * tileSize.X), AllIf(k == 0), AllIf(k == size.Z - 1));
        cellCount = cell;
    }

    /// <summary>Gives a row's cells their lines along one axis. The layers are the voxels at the tile's faces.</summary>
    [MethodImpl(Hot.Loop)]
    private void AddLines(int axis, in CellRow row, Span<ushort> latest, ulong firstLayer, ulong lastLayer)
    {
        var (low, high) = (Faces.Of(axis, false), Faces.Of(axis, true));
        if (hasWallFaces)
        {
            StringLines(axis, row, ~row.Open[low] | firstLayer, latest);
            AddEnds(walls[low], axis, row.Cells, ~row.Open[low]);
            AddEnds(walls[high], axis, row.Cells, ~row.Open[high]);
        }

        AddEnds(ports[low], axis, row.Cells, row.Open[low] & firstLayer);
        AddEnds(ports[high], axis, row.Cells, row.Open[high] & lastLayer);
    }

    /// <summary>A new line begins at each of the <paramref name="starts"/>.</summary>
    [MethodImpl(Hot.Inline)]
    private void StringLines(int axis, in CellRow row, ulong starts, Span<ushort> latest)
    {
        var (at, count) = (cellCount * dimensions + axis, lineCount);
        for (ulong rest = row.Cells; rest != 0; rest &= rest - 1, at += dimensions)
        {
            int x = BitOperations.TrailingZeroCount(rest);
            bool isNew = (starts >> x & 1) != 0;
            count += isNew ? 1 : 0;
            if (axis > 0)
                latest[x] = Select(isNew, count - 1, latest[x]);
            lines[at] = axis > 0 ? latest[x] : (ushort)(count - 1);
        }

        lineCount = count;
    }

    /// <summary>Without a branch, which the walls would make unpredictable.</summary>
    [MethodImpl(Hot.Inline)]
    private static ushort Select(bool condition, int ifTrue, int ifFalse) =>
        (ushort)(ifFalse + (condition ? 1 : 0) * (ifTrue - ifFalse));

    [MethodImpl(Hot.Inline)]
    private void AddEnds(EndList list, int axis, ulong rowCells, ulong ends)
    {
        for (ulong rest = ends & rowCells; rest != 0; rest &= rest - 1)
        {
            ulong before = (1UL << BitOperations.TrailingZeroCount(rest)) - 1;
            int cell = cellCount + BitOperations.PopCount(rowCells & before);
            list.Lines.Add(
                hasWallFaces ? lines[cell * dimensions + axis] : (ushort)Tracks.Along(axis, positions[cell], dimensions)
            );
            list.Voxels.Add((ushort)cell);
        }
    }

    /// <summary>Puts the cells in an upwind order, by a counting sort of their keys.</summary>
    [MethodImpl(Hot.Loop)]
    private void Sort(int octant, Span<ushort> order)
    {
        Span<ushort> keys = stackalloc ushort[cellCount],
            starts = stackalloc ushort[ITileCells.SortKeyLimit + 1];
        cells.SortKeys(positions.AsSpan(0, cellCount), new UpwindCorner(octant, dimensions), keys);
        foreach (ushort key in keys)
            starts[key + 1]++;
        for (int key = 0, sum = 0; key < starts.Length; key++)
            starts[key] = (ushort)(sum += starts[key]);
        for (int cell = 0; cell < keys.Length; cell++)
            order[starts[keys[cell]]++] = (ushort)cell;
    }

    /// <summary>Copies the tile's lists into one block.</summary>
    private Tile Freeze(Box box)
    {
        const int Padding = Tile.Lookahead + 1;
        int octants = cells.IsSwept ? 1 << (dimensions - 1) : 0,
            strung = hasWallFaces ? dimensions * cellCount : 0,
            ends = walls.Concat(ports).Sum(list => list.Lines.Count);
        var block = arena.Take<ushort>(2 * Padding + (octants + 1) * cellCount + strung + cells.CutOf.Length + 2 * ends);
        var orders = block.Slice(Padding, octants * cellCount);
        for (int octant = 0; octant < octants; octant++)
            Sort(octant, orders.Span(octant * cellCount, cellCount));

        long used = 2 * Padding + orders.Length;
        NativeSpan<ushort> Keep(ReadOnlySpan<ushort> values)
        {
            var kept = block.Slice(used, values.Length);
            values.CopyTo(kept.Span());
            used += values.Length;
            return kept;
        }

        var tile = new Tile(box)
        {
            LineCount = hasWallFaces ? lineCount : Tracks.Count(dimensions),
            Joined = arena.Copy<byte>(joined.AsSpan(0, cellCount)),
            Orders = orders,
            Lines = Keep(lines.AsSpan(0, strung)),
            Positions = Keep(positions.AsSpan(0, cellCount)),
            CutOf = Keep(cells.CutOf),
            Shapes = cells.Shapes.IsEmpty ? default : scratch.Copy(cells.Shapes),
        };
        LineEnds KeepEnds(EndList list) =>
            new() { Lines = Keep(CollectionsMarshal.AsSpan(list.Lines)), Voxels = Keep(CollectionsMarshal.AsSpan(list.Voxels)) };
        for (int face = 0; face < Faces.Count; face++)
            (tile.Walls[face], tile.Ports[face]) = (KeepEnds(walls[face]), KeepEnds(ports[face]));
        return tile;
    }

    /// <summary><see cref="LineEnds"/> that are still being found.</summary>
    private sealed record EndList(List<ushort> Lines, List<ushort> Voxels)
    {
        public static EndList[] ByFace() => [.. Enumerable.Range(0, Faces.Count).Select(_ => new EndList([], []))];
    }
}
