namespace Porekin.Core.Formats;

/// <summary>How alike a file's values are at a distance. Neighbouring rows and pages of an image agree, which gives its shape away.</summary>
internal sealed class Agreement
{
    /// <summary>Two pages of 2048².</summary>
    private const int MostValues = 1 << 23,
        Pairs = 1 << 14;

    /// <summary>A peak stands this far above the shorter distances before it.</summary>
    private const double Prominence = 0.12;

    private readonly float[] values;
    private readonly int[] places;
    private readonly double unrelated;
    private readonly Dictionary<long, double> known = [];

    public Agreement(ByteSource source, SampleFormat format, int most = MostValues)
    {
        // The ends of a scan are often empty.
        long count = Math.Min(source.Length / format.Bytes, most),
            first = source.IsSequential ? 0 : (source.Length / format.Bytes - count) / 2;
        values = new float[count];
        for (int done = 0; done < count; done += Pairs)
        {
            double[] part = format.Decode(
                source.Read((first + done) * format.Bytes, Math.Min(Pairs, count - done) * format.Bytes)
            );
            for (int at = 0; at < part.Length; at++)
                values[done + at] = double.IsFinite(part[at]) ? (float)Math.Clamp(part[at], -1e30, 1e30) : 0;
        }

        var random = new Random(1);
        places =
            count <= Pairs
                ? [.. Enumerable.Range(0, (int)count)]
                : [.. Enumerable.Range(0, Pairs).Select(_ => random.Next((int)count)).Order()];
        unrelated = places
            .Select(place => (double)Math.Abs(values[place] - values[random.Next((int)count)]))
            .DefaultIfEmpty()
            .Average();
        AreSensible =
            places.Count(place => values[place] != 0 && Math.Abs(values[place]) is < 1e-12f or > 1e12f) <= places.Length / 100;
    }

    /// <summary>Integers that are read as floats are tiny, and floats that are read as integers huge.</summary>
    public bool AreSensible { get; }

    /// <summary>The longest distance that can be judged.</summary>
    public long Reach => values.Length * 3L / 4;

    /// <summary>1 for equal values, and about 0 for unrelated ones.</summary>
    public double At(long distance)
    {
        if (unrelated == 0 || distance > Reach)
            return 0;
        if (known.TryGetValue(distance, out double found))
            return found;
        var (sum, pairs) = (0.0, 0);
        for (; pairs < places.Length && places[pairs] + distance < values.Length; pairs++)
            sum += Math.Abs(values[places[pairs]] - values[places[pairs] + distance]);
        return known[distance] = 1 - sum / Math.Max(1, pairs) / unrelated;
    }

    /// <summary>Whether so many steps agree better than one more or one fewer, and clearly better than some shorter run of them.</summary>
    public bool PeaksAt(long steps, long step) =>
        steps >= 4
        && At(steps * step) > 2 * Prominence
        && At(steps * step) >= Math.Max(At((steps - 1) * step), At((steps + 1) * step))
        && At(steps * step) - Math.Min(At(steps / 2 * step), Math.Min(At(steps / 3 * step), At(2 * steps / 3 * step)))
            > Prominence;

    /// <summary>The fewest steps that agree about as well as any: a row, in steps of one, or a page, in steps of a row.</summary>
    public long? Period(long step, long fewest, long most)
    {
        long[] peaks =
        [
            .. Enumerable
                .Range(0, (int)Math.Max(0, Math.Min(most, Reach / step) - fewest + 1))
                .Select(at => fewest + at)
                .Where(steps => PeaksAt(steps, step)),
        ];
        double best = peaks.Select(steps => At(steps * step)).DefaultIfEmpty().Max();
        return peaks.Where(steps => At(steps * step) >= 0.8 * best).Select(steps => (long?)steps).FirstOrDefault();
    }

    /// <summary>The rows of a page, if a tall picture of this width is pages one above another.</summary>
    public long? PageOfStack(long width, long rows) =>
        rows >= 3 * width
        && Period(width, Math.Max(4, width / 4), Math.Min(4 * width, rows / 3)) is { } page
        && At(page * width) < 1
            ? page
            : null;
}
