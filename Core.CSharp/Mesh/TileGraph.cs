using System.Runtime.Intrinsics;

namespace Porekin.Core.Mesh;

/// <summary>A value for each face of each of a tile's cells, face after face. Each face's are padded to whole vectors.</summary>
internal readonly struct ByFace<T>(NativeSpan<T> values, int stride)
    where T : unmanaged
{
    [MethodImpl(Hot.Inline)]
    public NativeSpan<T> Of(int face) => values.Slice(face * stride, stride);

    public ref T this[int cell, int face]
    {
        [MethodImpl(Hot.Inline)]
        get => ref values[face * stride + cell];
    }
}

/// <summary>
/// One thread's view of one tile after another. A field is <see cref="Spread{V}(NativeSpan{V})"/> over a small dense grid that holds the tile and a
/// rim, so a cell's neighbours are at fixed offsets from it. Whatever it hands out is valid until it moves on.
/// </summary>
internal sealed class TileGraph
{
    /// <summary>Lists of cells are padded to a multiple of this.</summary>
    public const int Padding = 16;

    private const int RoomBytes = 3 << 20;

    private readonly PoreGraph graph;
    private readonly NativeSpan<byte> room;
    private readonly Box grid;
    private long used;
    private NativeSpan<ushort> places,
        rim;

    public TileGraph(PoreGraph graph, Arena arena)
    {
        this.graph = graph;
        room = arena.Take<byte>(RoomBytes);
        grid = new Box(default, graph.Mesh.Tiling.Size.Plus(new Int3(2, 2, graph.Degree == Faces.Count ? 2 : 0)));
    }

    public int Index { get; private set; }

    public Tile Tile => graph.Mesh.Tiles[Index];

    public int First { get; private set; }

    public int Count { get; private set; }

    /// <summary>The count with its padding.</summary>
    public int Length => (Count + Padding - 1) / Padding * Padding;

    /// <summary>The rank's numbers for the neighbours in other tiles.</summary>
    public NativeSpan<int> Ghosts { get; private set; }

    /// <summary>Each neighbour's place in the grid. For none it is place 0, which holds zero.</summary>
    public ByFace<ushort> Across { get; private set; }

    [MethodImpl(Hot.Loop)]
    public TileGraph MoveTo(int index, NativeSpan<int>[] beyond)
    {
        (Index, used) = (index, 0);
        (First, Count) = (Tile.First, Tile.Count);
        places = Copy(Tile.Positions);
        Across = TakeByFace<ushort>();
        var (joined, at) = (Copy(Tile.Joined).As<Vector128<byte>>(), places.As<Vector256<ushort>>());
        int row = grid.Stride(1),
            page = graph.Degree == Faces.Count ? grid.Stride(2) : 0;
        for (int i = 0; i < at.Length; i++)
            at[i] =
                (at[i] & Vector256.Create((ushort)63))
                + (at[i] >> 6 & Vector256.Create((ushort)63)) * (ushort)row
                + (at[i] >> 12) * (ushort)page
                + Vector256.Create((ushort)(1 + row + page));

        int ghosts = 0;
        foreach (var cells in beyond)
            ghosts += (int)cells.Length;
        (Ghosts, rim) = (Take<int>(ghosts), Take<ushort>(ghosts));
        for (int face = 0, ghost = 0; face < graph.Degree; face++)
        {
            var (step, across) = (
                (ushort)(Faces.Sign(face) * grid.Stride(Faces.Axis(face))),
                Across.Of(face).As<Vector256<ushort>>()
            );
            var bit = Vector256.Create((ushort)(1 << face));
            for (int i = 0; i < at.Length; i++)
                across[i] =
                    (at[i] + Vector256.Create(step))
                    & Vector256.Equals(Vector256.WidenLower(joined[i].ToVector256Unsafe()) & bit, bit);

            var (cells, ports, own, around) = (beyond[face], Tile.Ports[face].Voxels, places, rim);
            cells.Span().CopyTo(Ghosts.Span(ghost, cells.Length));
            for (int port = 0; port < cells.Length; port++)
                around[ghost++] = (ushort)(own[ports[port]] + step);
        }

        return this;
    }

    /// <summary>Makes each cell its own neighbour where it has none, so that nothing differs across a wall.</summary>
    [MethodImpl(Hot.Loop)]
    public void Reflect()
    {
        var at = places.As<Vector256<ushort>>();
        for (int face = 0; face < graph.Degree; face++)
        {
            var across = Across.Of(face).As<Vector256<ushort>>();
            for (int i = 0; i < at.Length; i++)
                across[i] |= at[i] & Vector256.Equals(across[i], Vector256<ushort>.Zero);
        }
    }

    /// <summary>Room for some values, by default one for each cell and the padding. It is not cleared.</summary>
    [MethodImpl(Hot.Inline)]
    public NativeSpan<T> Take<T>(long count = -1)
        where T : unmanaged
    {
        var taken = room.Slice(used, (count < 0 ? Length : count) * Unsafe.SizeOf<T>());
        used += (taken.Length + 63) & ~63;
        return taken.As<T>();
    }

    public ByFace<T> TakeByFace<T>()
        where T : unmanaged => new(Take<T>(graph.Degree * Length), Length);

    /// <summary>Some values, padded with zeros.</summary>
    [MethodImpl(Hot.Inline)]
    public NativeSpan<T> Copy<T>(NativeSpan<T> values)
        where T : unmanaged
    {
        var copy = Take<T>();
        values.Span().CopyTo(copy.Span());
        copy.Span()[Count..].Clear();
        return copy;
    }

    /// <summary>The tile's part of a field.</summary>
    [MethodImpl(Hot.Inline)]
    public NativeSpan<T> Of<T>(NativeSpan<T> field)
        where T : unmanaged => field.Slice(First, Count);

    /// <summary>A grid with a field's values, whose ghosts are current.</summary>
    [MethodImpl(Hot.Loop)]
    public NativeSpan<V> Spread<V>(NativeSpan<V> field)
        where V : unmanaged
    {
        var (ghosts, values) = (Ghosts, Take<V>(Ghosts.Length));
        for (int i = 0; i < ghosts.Length; i++)
            values[i] = field[ghosts[i]];
        return Spread(Of(field), values);
    }

    /// <summary>A grid with values for the cells, and for the <see cref="Ghosts"/>.</summary>
    [MethodImpl(Hot.Loop)]
    public NativeSpan<V> Spread<V>(NativeSpan<V> own, NativeSpan<V> ghosts)
        where V : unmanaged
    {
        var (spread, inside, around) = (Take<V>(grid.Size.Volume), places, rim);
        spread[0] = default;
        for (nint i = 0, count = Count; i < count; i++)
            spread[inside[i]] = own[i];
        for (nint i = 0; i < around.Length; i++)
            spread[around[i]] = ghosts[i];
        return spread;
    }

    /// <summary>What a grid holds at eight places.</summary>
    [MethodImpl(Hot.Inline)]
    public static Vector256<float> Gather(NativeSpan<float> grid, NativeSpan<ushort> places, nint i) =>
        Vector256.Create(
            grid[places[i]],
            grid[places[i + 1]],
            grid[places[i + 2]],
            grid[places[i + 3]],
            grid[places[i + 4]],
            grid[places[i + 5]],
            grid[places[i + 6]],
            grid[places[i + 7]]
        );

    /// <summary>The rank's number for each neighbour, or <see cref="Halo.Missing"/>.</summary>
    [MethodImpl(Hot.Loop)]
    public ByFace<int> Neighbours()
    {
        var own = Take<int>();
        for (int i = 0; i < Count; i++)
            own[i] = First + i;
        var (numbers, neighbours) = (Spread(own, Ghosts), TakeByFace<int>());
        numbers[0] = graph.Halo.Missing;
        for (int face = 0; face < graph.Degree; face++)
        {
            var (from, to) = (Across.Of(face), neighbours.Of(face));
            for (int i = 0; i < to.Length; i++)
                to[i] = numbers[from[i]];
        }

        return neighbours;
    }

    /// <summary>The weights of the Laplacian: each face's open share over Δ² where there is a neighbour, and otherwise zero.</summary>
    [MethodImpl(Hot.Loop)]
    public ByFace<float> Couplings()
    {
        var (couplings, cuts, shapes) = (
            TakeByFace<float>(),
            graph.Mesh.Cuts.Voxels.Slice(Tile.FirstCut, Tile.Shapes.Length),
            Tile.Shapes
        );
        for (int face = 0, first = First; face < graph.Degree; face++)
        {
            var (whole, ofFace, across) = (
                Vector128.Create(graph.Spacing.Coupling(face)),
                couplings.Of(face),
                Across.Of(face).As<ulong>()
            );
            var vectors = ofFace.As<Vector128<float>>();
            for (int i = 0; i < vectors.Length; i++)
                vectors[i] =
                    whole
                    & Vector128
                        .GreaterThan(
                            Vector128.WidenLower(Vector128.CreateScalar(across[i]).AsUInt16()).AsInt32(),
                            Vector128<int>.Zero
                        )
                        .AsSingle();
            for (int cut = 0; cut < cuts.Length; cut++)
                ofFace[cuts[cut] - first] *= shapes[cut].Aperture(face);
        }

        return couplings;
    }

    /// <summary>The tile's faces in one of the mirror ends: the cell at each, and its number in that end.</summary>
    public IEnumerable<(Boundary End, int Cell, int Number)> MirrorEnds()
    {
        foreach (
            var end in graph.Mesh.MirrorEnds.Where(end => graph.Mesh.Frame.IsOutermost(Tile.Box.Layer(end.Face).Start, end.Face))
        )
        {
            var ports = Tile.Ports[end.Face];
            for (int port = 0; port < ports.Count; port++)
                yield return (end, ports.Voxels[port], ports.First + port);
        }
    }
}
