namespace Porekin.Core.Planning;

/// <summary>A rank's tiles and their links, which take far less than its mesh would.</summary>
internal sealed class BlockTiles
{
    public BlockTiles(PoreSpace space, Passages passages, Partition partition, int rank, Tiling tiling)
    {
        var (box, faces) = (partition.Boxes[rank], Enumerable.Range(0, 2 * space.Frame.Dimensions));
        Box[] tiles = [.. Enumerable.Range(0, (int)tiling.Grid(box).Volume).Select(tile => tiling.Tile(box, tile))];
        Counts = Array.ConvertAll(tiles, tile => PoreCounts.Of(space.Mask, space.Frame, tile));
        IsEmpty = Array.ConvertAll(tiles, passages.IsEmpty);
        Ports = Array.ConvertAll(tiles, tile => faces.Sum(face => space.Mask.OpenFaces(tile.Layer(face), face)));

        var neighbours = partition.Contacts(rank).ToLookup(contact => contact.Face, contact => contact.Rank);
        IEnumerable<Exit> ExitsOf(Box tile) =>
            from face in faces
            from other in neighbours[face].Append(rank)
            let beyond = tile.Layer(face).Shifted(Faces.Axis(face), Faces.Sign(face)).Intersect(partition.Boxes[other])
            where !beyond.IsEmpty
            let lines = passages.Count(beyond, Faces.Opposite(face))
            where lines > 0
            select new Exit(face, other, tiling.TileAt(partition.Boxes[other], beyond.Start), (int)lines);
        Exits = Array.ConvertAll(tiles, tile => ExitsOf(tile).ToArray());
        Wraps =
        [
            .. from wrap in partition.Wraps(rank, space.Frame.IsPeriodic)
            let lines = passages.Count(wrap.Layer, wrap.Face)
            where wrap.Rank != rank && lines > 0
            select lines,
        ];
    }

    /// <summary>Some lines that cross a tile's face to a tile of some rank.</summary>
    public readonly record struct Exit(int Face, int Rank, int Tile, int Lines);

    /// <summary>By tile, as are the next three.</summary>
    public PoreCounts[] Counts { get; }

    public bool[] IsEmpty { get; }

    public long[] Ports { get; }

    public Exit[][] Exits { get; }

    /// <summary>The lines in each of its <see cref="Wrap"/>s.</summary>
    public long[] Wraps { get; }

    public static BlockTiles[] All(PoreSpace space, Passages passages, Partition partition, Tiling tiling) =>
        [
            .. ParallelEnumerable
                .Range(0, partition.Boxes.Length)
                .AsOrdered()
                .Select(rank => new BlockTiles(space, passages, partition, rank, tiling)),
        ];
}
