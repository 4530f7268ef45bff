namespace Porekin.Core.Formats;

/// <summary>
/// An array that is stored in chunks, as the bytes that it would have in one piece. It keeps the chunks that were last read, as many
/// as one page runs through, so that reading page by page decodes each only once.
/// </summary>
/// <param name="sizes">Of the array, slowest first.</param>
/// <param name="chunk">Of a whole chunk.</param>
/// <param name="valueBytes">Of one value.</param>
/// <param name="pageValues">From one page of the image to the next.</param>
/// <param name="read">Gives the values of a box, from its start and its sizes.</param>
internal sealed class Hdf5Chunks(long[] sizes, long[] chunk, int valueBytes, long pageValues, Func<long[], long[], byte[]> read)
    : ByteSource(sizes.Aggregate((long)valueBytes, (bytes, size) => checked(bytes * size)))
{
    private readonly Dictionary<long, byte[]> kept = [];
    private readonly Queue<long> oldestFirst = [];
    private readonly long mostKept = InPage(sizes, chunk, pageValues);

    [MethodImpl(Hot.Loop)]
    public override void Read(long offset, Span<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            var (rest, number, chunks, within, stride, run) = (offset / valueBytes, 0L, 1L, 0L, 1L, 0L);
            for (int axis = sizes.Length - 1; axis >= 0; axis--)
            {
                (rest, long at) = Math.DivRem(rest, sizes[axis]);
                long length = Math.Min(chunk[axis], sizes[axis] - at / chunk[axis] * chunk[axis]);
                (number, chunks) = (number + at / chunk[axis] * chunks, chunks * Along(sizes, chunk, axis));
                (within, stride) = (within + at % chunk[axis] * stride, stride * length);
                run = axis == sizes.Length - 1 ? length - at % chunk[axis] : run;
            }

            int skipped = (int)(offset % valueBytes),
                count = (int)Math.Min(bytes.Length, run * valueBytes - skipped);
            Chunk(number).AsSpan((int)(within * valueBytes) + skipped, count).CopyTo(bytes);
            bytes = bytes[count..];
            offset += count;
        }
    }

    public override void Dispose()
    {
        kept.Clear();
        oldestFirst.Clear();
        base.Dispose();
    }

    private static long Along(long[] sizes, long[] chunk, int axis) => (sizes[axis] - 1) / chunk[axis] + 1;

    private static long InPage(long[] sizes, long[] chunk, long pageValues)
    {
        long count = 1;
        for (long axis = sizes.Length - 1, stride = 1; axis >= 0 && stride < pageValues; stride *= sizes[axis--])
            count *= Along(sizes, chunk, (int)axis);
        return count;
    }

    private byte[] Chunk(long number)
    {
        if (kept.TryGetValue(number, out byte[]? values))
            return values;
        if (kept.Count >= mostKept)
            kept.Remove(oldestFirst.Dequeue());
        var start = new long[sizes.Length];
        for (long axis = sizes.Length - 1, rest = number; axis >= 0; rest /= Along(sizes, chunk, (int)axis--))
            start[axis] = rest % Along(sizes, chunk, (int)axis) * chunk[axis];
        kept[number] = values = read(start, [.. start.Select((first, axis) => Math.Min(chunk[axis], sizes[axis] - first))]);
        oldestFirst.Enqueue(number);
        return values;
    }
}
