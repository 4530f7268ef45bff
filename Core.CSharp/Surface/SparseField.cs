namespace Porekin.Core.Surface;

/// <summary>
/// A number for each voxel that a rank sees. A brick takes memory only once it holds two different values, so a field that
/// varies only near walls costs nothing elsewhere. Threads may write to different bricks at once.
/// </summary>
internal sealed class SparseField(Lattice lattice) : IDisposable
{
    private readonly Arena arena = new();
    private readonly Brick[] bricks = new Brick[lattice.SeenBricks.Aggregate(1, (count, layers) => count * layers.Length)];
    private readonly int[] columnPlaces = Places(lattice, 0),
        rowPlaces = Places(lattice, 1),
        pagePlaces = Places(lattice, 2);
    private readonly Int3 size = lattice.BrickSize;

    /// <summary>Whether a box is known to hold one value. It may reach beyond the domain.</summary>
    public bool IsUniform(Box box, out float value)
    {
        var corner = Int3.From(axis => lattice.Fold(axis, box.Start[axis]));
        value = BrickAt(corner.X, corner.Y, corner.Z).Level;
        int[] Layers(int axis) =>
            [
                .. Enumerable
                    .Range(box.Start[axis], box.Size[axis])
                    .Select(at => lattice.Fold(axis, at) / size[axis] * size[axis])
                    .Distinct(),
            ];
        int[] columns = Layers(0),
            rows = Layers(1);
        float level = value;
        return Layers(2)
            .All(z =>
                rows.All(y => columns.All(x => BrickAt(x, y, z) is { Values.IsEmpty: true } brick && brick.Level == level))
            );
    }

    /// <summary>The values of a box, x fastest. It may reach beyond the domain.</summary>
    public void Read(Box box, Span<float> values) => Read(box, values, box.Size);

    /// <summary>The same into the corner of a larger block.</summary>
    [MethodImpl(Hot.Loop)]
    public void Read(Box box, Span<float> values, Int3 room)
    {
        for (int z = box.Start.Z, pages; z < box.End.Z; z += pages)
        {
            (int page, pages) = RunFrom(2, z, box.End.Z);
            for (int y = box.Start.Y, rows; y < box.End.Y; y += rows)
            {
                (int row, rows) = RunFrom(1, y, box.End.Y);
                for (int x = box.Start.X, columns; x < box.End.X; x += columns)
                {
                    (int column, columns) = RunFrom(0, x, box.End.X);
                    ref var brick = ref BrickAt(column, row, page);
                    var (count, target) = (
                        new Int3(columns, rows, pages),
                        new Box(box.Start, box.Start.Plus(room)).IndexOf(new Int3(x, y, z))
                    );
                    if (brick.Values.IsEmpty)
                        Blocks.Fill(brick.Level, values[target..], room, count);
                    else
                        Blocks.Copy(brick.Values.Span()[OffsetOf(column, row, page)..], size, values[target..], room, count);
                }
            }
        }
    }

    /// <summary>Takes the values of <paramref name="box"/> from those of a larger one.</summary>
    [MethodImpl(Hot.Loop)]
    public void Write(Box box, ReadOnlySpan<float> values, Box source)
    {
        // Nearly always the box is within one brick that has its memory already.
        ref var first = ref BrickAt(box.Start.X, box.Start.Y, box.Start.Z);
        if (!first.Values.IsEmpty && Unsafe.AreSame(ref first, ref BrickAt(box.End.X - 1, box.End.Y - 1, box.End.Z - 1)))
        {
            var target = first.Values.Span()[OffsetOf(box.Start.X, box.Start.Y, box.Start.Z)..];
            Blocks.Copy(values[source.IndexOf(box.Start)..], source.Size, target, size, box.Size);
            return;
        }

        for (int z = box.Start.Z; z < box.End.Z; z++)
        {
            for (int y = box.Start.Y; y < box.End.Y; y++)
            {
                for (int x = box.Start.X, run; x < box.End.X; x += run)
                {
                    run = Math.Min(box.End.X - x, size.X - (x & (size.X - 1)));
                    WriteRun(x, y, z, values.Slice(source.IndexOf(new Int3(x, y, z)), run));
                }
            }
        }
    }

    /// <summary>The values of a brick from one of its voxels on, to be read and written in place.</summary>
    public NativeSpan<float> From(Int3 at)
    {
        ref var brick = ref BrickAt(at.X, at.Y, at.Z);
        if (brick.Values.IsEmpty)
            Allocate(ref brick);
        int offset = OffsetOf(at.X, at.Y, at.Z);
        return brick.Values.Slice(offset, brick.Values.Length - offset);
    }

    /// <summary>Gives one value to all that is not yet written of the brick with this voxel.</summary>
    public void Preset(Int3 at, float value) => BrickAt(at.X, at.Y, at.Z) = new Brick { Level = value, IsSet = true };

    /// <summary>Brings this rank's copies of other ranks' voxels up to date.</summary>
    public void Exchange()
    {
        static int Volume(Box[] parts) => parts.Sum(part => (int)part.Size.Volume);
        foreach (var peer in lattice.Peers)
        {
            using Rented<float> sent = new(Volume(peer.Sent)),
                received = new(Volume(peer.Received));
            for (int part = 0, at = 0; part < peer.Sent.Length; at += (int)peer.Sent[part++].Size.Volume)
                Read(peer.Sent[part], sent.Span[at..]);
            lattice.World.Swap(sent.Span, received.Span, peer.Rank);
            for (int part = 0, at = 0; part < peer.Received.Length; at += (int)peer.Received[part++].Size.Volume)
                Write(peer.Received[part], received.Span[at..], peer.Received[part]);
        }
    }

    public void Dispose() => arena.Dispose();

    /// <summary>
    /// What each layer of bricks across an axis adds to a brick's place. One that is not seen leads out of the table.
    /// </summary>
    private static int[] Places(Lattice lattice, int axis)
    {
        var places = new int[lattice.Size[axis] / lattice.BrickSize[axis] + 1];
        Array.Fill(places, int.MinValue / 4);
        int stride = lattice.SeenBricks.Take(axis).Aggregate(1, (count, layers) => count * layers.Length);
        foreach (var (place, layer) in lattice.SeenBricks[axis].Index())
            places[layer] = place * stride;
        return places;
    }

    /// <summary>Where a place is within the domain, and how many from there on follow it in the same brick.</summary>
    [MethodImpl(Hot.Inline)]
    private (int Start, int Count) RunFrom(int axis, int at, int end)
    {
        int folded = lattice.Fold(axis, at);
        return (
            folded,
            folded == at ? Math.Min(Math.Min(end, lattice.Size[axis]) - at, size[axis] - (at & (size[axis] - 1))) : 1
        );
    }

    [MethodImpl(Hot.Inline)]
    private void WriteRun(int x, int y, int z, ReadOnlySpan<float> run)
    {
        ref var brick = ref BrickAt(x, y, z);
        if (brick.Values.IsEmpty)
        {
            if (!brick.IsSet)
                brick = new Brick { Level = run[0], IsSet = true };
            if (!run.ContainsAnyExcept(brick.Level))
                return;
            Allocate(ref brick);
        }

        run.CopyTo(brick.Values.Span(OffsetOf(x, y, z), run.Length));
    }

    private void Allocate(ref Brick brick)
    {
        brick.Values = arena.Take<float>(size.Volume);
        brick.Values.Span().Fill(brick.Level);
    }

    /// <summary>A brick's sides are powers of two.</summary>
    [MethodImpl(Hot.Inline)]
    private ref Brick BrickAt(int x, int y, int z) =>
        ref bricks[columnPlaces[x >> int.Log2(size.X)] + rowPlaces[y >> int.Log2(size.Y)] + pagePlaces[z >> int.Log2(size.Z)]];

    [MethodImpl(Hot.Inline)]
    private int OffsetOf(int x, int y, int z) => ((z & (size.Z - 1)) * size.Y + (y & (size.Y - 1))) * size.X + (x & (size.X - 1));

    private struct Brick
    {
        public NativeSpan<float> Values;

        /// <summary>The value everywhere, while there are no <see cref="Values"/>.</summary>
        public float Level;
        public bool IsSet;
    }
}
