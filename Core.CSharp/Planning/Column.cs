namespace Porekin.Core.Planning;

/// <summary>A rank's tiles as the mask shows them, which takes far less than its mesh would.</summary>
internal sealed class Column
{
    public Column(PoreSpace space, Tiling tiling, Box box)
    {
        Boxes = [.. Enumerable.Range(0, (int)tiling.Grid(box).Volume).Select(tile => tiling.Tile(box, tile))];
        Counts = Array.ConvertAll(Boxes, tile => PoreCounts.Of(space.Mask, space.Frame, tile));
        Ports = Array.ConvertAll(
            Boxes,
            tile => Enumerable.Range(0, 2 * space.Frame.Dimensions).Sum(face => OpenFaces(space.Mask, tile.Layer(face), face))
        );
        Exits = Array.ConvertAll(Boxes, _ => new List<Exit>());
    }

    /// <summary>Some lines that cross a tile's face to a tile of some rank.</summary>
    public readonly record struct Exit(int Face, int Rank, int Tile, int Lines);

    /// <summary>By tile, as are the rest.</summary>
    public Box[] Boxes { get; }

    public PoreCounts[] Counts { get; }

    public long[] Ports { get; }

    /// <summary>Filled by <see cref="All"/>.</summary>
    public List<Exit>[] Exits { get; }

    /// <summary>Every rank's column, with the links within and between them.</summary>
    public static Column[] All(PoreSpace space, Partition partition, Tiling tiling)
    {
        Column[] columns = [.. partition.Boxes.AsParallel().AsOrdered().Select(box => new Column(space, tiling, box))];
        System.Threading.Tasks.Parallel.For(
            0,
            columns.Length,
            rank =>
            {
                var contacts = partition.Contacts(rank);
                for (int face = 0; face < 2 * space.Frame.Dimensions; face++)
                {
                    foreach (
                        int other in contacts.Where(contact => contact.Face == face).Select(contact => contact.Rank).Append(rank)
                    )
                        columns[rank].Link(space.Mask, tiling, face, other, partition.Boxes[other]);
                }
            }
        );
        return columns;
    }

    /// <summary>The pores of a layer that have a pore across a face.</summary>
    [MethodImpl(Hot.Loop)]
    public static long OpenFaces(PoreMask mask, Box layer, int face)
    {
        var beyond = default(Int3).With(Faces.Axis(face), Faces.Sign(face));
        long open = 0;
        for (int z = layer.Start.Z; z < layer.End.Z; z++)
        {
            for (int y = layer.Start.Y; y < layer.End.Y; y++)
            {
                for (int x = layer.Start.X; x < layer.End.X; x += 64)
                {
                    ulong both = mask.Window(x, y, z) & mask.Window(x + beyond.X, y + beyond.Y, z + beyond.Z);
                    open += (long)ulong.PopCount(both & BitRow.Lowest(layer.End.X - x));
                }
            }
        }

        return open;
    }

    /// <summary>Adds the exits through one face of each tile into a rank's box. A tile faces two at most, side by side along y.</summary>
    private void Link(PoreMask mask, Tiling tiling, int face, int rank, Box theirs)
    {
        var (axis, sign) = (Faces.Axis(face), Faces.Sign(face));
        for (int tile = 0; tile < Boxes.Length; tile++)
        {
            var beyond = Boxes[tile].Layer(face).Shifted(axis, sign).Intersect(theirs);
            while (!beyond.IsEmpty)
            {
                int facing = tiling.TileAt(theirs, beyond.Start);
                var shared = tiling.Tile(theirs, facing).Intersect(beyond);
                if (OpenFaces(mask, shared.Shifted(axis, -sign), face) is > 0 and long lines)
                    Exits[tile].Add(new Exit(face, rank, facing, (int)lines));
                beyond = beyond.With(1, shared.End.Y, beyond.End.Y);
            }
        }
    }
}
