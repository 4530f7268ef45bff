using System.Text.RegularExpressions;

namespace Porekin.Core.Formats;

/// <summary>The shapes that headerless values may have. A wrong one gives a wrong k, so few are offered.</summary>
internal sealed partial class ShapeHints
{
    private const int LongestSide = 8192;

    private readonly Agreement agreement;
    private readonly long count;

    private ShapeHints(ByteSource source, SampleFormat format) =>
        (agreement, count) = (new Agreement(source, format), source.Length / format.Bytes);

    public static SettingName Flag(Int3 shape) =>
        SettingName.Shape(shape.Z > 1 ? Invariant($"{shape.X} {shape.Y} {shape.Z}") : Invariant($"{shape.X} {shape.Y}"));

    /// <summary>A warning if the values do not bear out a shape that has the right size, and do bear out another.</summary>
    public static Advice[] Doubts(ByteSource source, SampleFormat format, Int3 given)
    {
        var hints = new ShapeHints(source, format);
        var agreement = hints.agreement;
        if (given.Z == 1 && agreement.PageOfStack(given.X, given.Y) is { } page && given.Y % page == 0)
            return
            [
                new Advice(
                    $"Rows {page} apart agree, as pages one above another would. If the image is 3D, give {Flag(new Int3(given.X, (int)page, given.Y / (int)page))}."
                ),
            ];
        if (hints.IsBorneOut(given))
            return [];
        return
            hints.Measure() is ({ } found, 0)
            && found != given
            && (found.Z > 1 || given.Z == 1)
            && found.X != (long)given.X * given.Y
            && agreement.At(found.X) < 1
            && 1 - hints.Score(given) > 1.3 * (1 - hints.Score(found)) + 0.02
            ?
            [
                new Advice(
                    $"With the shape {given}, neighbouring rows disagree, so the image is probably scrambled and its k wrong. They agree with {Flag(found)}."
                ),
            ]
            : [];
    }

    /// <summary>What to say of a file whose shape is missing or does not fit.</summary>
    public static Advice Offer(SourceFile file, SampleFormat given, Int3? asked)
    {
        var format = LikelyFormat(file.Bytes, given);
        var hints = new ShapeHints(file.Bytes, format);
        Advice Flags(Int3 shape, SampleFormat own) =>
            own == given ? new Advice($"{Flag(shape)}") : new Advice($"{Flag(shape)} {SettingName.DataType(own.ToString())}");
        var (measured, spare) = hints.Measure();
        Int3[] named = [.. InName(file.ContentName)];
        Int3?[] fitting = [.. named.Cast<Int3?>(), asked, .. Regular(hints.count).Cast<Int3?>()];
        if (measured is { } found)
        {
            // A lattice agrees with itself after one cell too, so a shape with other grounds need only be nearly as good.
            var best = fitting.FirstOrDefault(shape =>
                shape is { } own
                && own.Volume == hints.count
                && own.Z > 1 == found.Z > 1
                && 1 - hints.Score(own) <= 1.15 * (1 - hints.Score(found)) + 0.01
            );
            best ??= named.Where(shape => shape.Volume == hints.count && hints.IsBorneOut(shape)).Cast<Int3?>().FirstOrDefault();
            best ??=
                found.Z > 1 ? null : fitting.FirstOrDefault(shape => shape?.Volume == hints.count && shape.Value.X == found.X);
            if (best is null && spare == 0 && found.Z == 1 && found.Y > 4L * found.X)
                return new Advice(
                    $"Its rows seem to be {found.X} values of {format}, but no pages show. Look its shape up where the file came from."
                );
            if (best is not null || spare == 0)
                return new Advice(
                    $"{(named.Contains(best ?? found) ? "Its name and its" : "Neighbouring")} rows agree with {Flags(best ?? found, format)}."
                );
            return new Advice(
                $"Its rows seem to make {found} values of {format}, with {spare * format.Bytes} bytes over, so it has a header or is cut short. Give a header's length as HeaderSize in a MetaImage .mhd."
            );
        }

        SampleFormat[] formats =
        [
            .. new[] { given, format, SampleFormat.Byte, new('u', 2), new('f', 4), new('f', 8) }.DistinctBy(own => own.Bytes),
        ];
        Advice[] Fits(Func<long, IEnumerable<Int3>> shapes) =>
            [
                .. from own in formats
                from shape in shapes(file.Bytes.Length / own.Bytes)
                where shape.Volume * own.Bytes == file.Bytes.Length
                select Flags(shape, own),
            ];
        if (Fits(_ => named) is [var stated, ..])
            return new Advice($"Its name suggests {stated}.");
        Advice[] guesses = [.. Fits(_ => asked is { } shape ? [shape] : []), .. Fits(Regular).Take(2)];
        return guesses.Length > 0
            ? new Advice(
                $"Its values show no shape, so look it up where the file came from. By size alone, these would fit: {Advice.Join("; ", guesses)}."
            )
            : Advice.Plain("No likely shape fits, so check that the file is whole and has no header.");
    }

    /// <summary>As in 40x32x24, 40_32_24, 100^3 or 256cubed.</summary>
    private static IEnumerable<Int3> InName(string name) =>
        from match in NamedSizes().Matches(name)
        let sizes = match
            .Groups["size"]
            .Captures.Select(size => int.Parse(size.Value, System.Globalization.CultureInfo.InvariantCulture))
            .ToArray()
        from shape in sizes is [var side]
            ?
            [
                [side, side, side],
            ]
            : Enumerable.Range(0, sizes.Length - 1).Select(at => sizes.Skip(at).Take(3).ToArray())
        select new Int3(shape[0], shape[1], shape.Length > 2 ? shape[2] : 1);

    private static IEnumerable<Int3> Regular(long count)
    {
        var (edge, side) = ((int)Math.Round(Math.Cbrt(count)), (int)Math.Round(Math.Sqrt(count)));
        return new Int3[] { new(edge, edge, edge), new(side, side, 1) }.Where(shape => shape.Volume == count);
    }

    /// <summary>Bytes are most often equal a whole value apart.</summary>
    private static SampleFormat LikelyFormat(ByteSource source, SampleFormat given)
    {
        const int Sample = 1 << 18;
        byte[] bytes = source.Read(
            source.IsSequential ? 0 : Math.Max(0, source.Length - Sample) / 2,
            Math.Min(source.Length, Sample)
        );
        double Equal(int apart) => (double)bytes.Skip(apart).Zip(bytes).Count(pair => pair.First == pair.Second) / bytes.Length;
        int[] widths = [.. Enumerable.Range(0, 4).Select(power => 1 << power).Where(width => source.Length % width == 0)];
        int width = widths.First(own => Equal(own) >= widths.Max(Equal) - 0.02);
        if (width == given.Bytes)
            return given;
        SampleFormat[] formats =
            width <= 2
                ? [new('u', width), new('u', width, width > 1)]
                : [new('f', width), new('f', width, true), new('i', width), new('i', width, true)];
        return formats
            .Select(format => (format, Own: new Agreement(source, format, Sample)))
            .MaxBy(each => (each.Own.AreSensible, each.format.Kind == 'f', Math.Round(each.Own.At(1), 1)))
            .format;
    }

    private bool IsBorneOut(Int3 shape) =>
        agreement.PeaksAt(shape.X, 1)
        && agreement.At(shape.X) > 0.8 * agreement.At(1)
        && (shape.Z == 1 || agreement.PeaksAt(shape.Y, shape.X));

    /// <summary>The worse of how rows and pages agree.</summary>
    private double Score(Int3 shape) =>
        shape.Z > 1 && (long)shape.X * shape.Y <= agreement.Reach
            ? Math.Min(agreement.At(shape.X), agreement.At((long)shape.X * shape.Y))
            : agreement.At(shape.X);

    /// <summary>The shape that the values show, and how many it leaves over.</summary>
    private (Int3? Shape, long Spare) Measure()
    {
        if (Side(1, count) is not { } row)
            return (null, 0);
        long rows = count / row,
            page = Side(row, rows) is { } found && agreement.At(found * row) > (rows >= 3 * row ? 0.4 : 0.8) * agreement.At(row)
                ? found
                : rows;
        if (page > int.MaxValue || rows / page > int.MaxValue)
            return (null, 0);
        var shape = new Int3((int)row, (int)page, (int)(rows / page));
        return (shape, count - shape.Volume);
    }

    /// <summary>A length that divides the whole is preferred to one that agrees only a little better.</summary>
    private long? Side(long step, long whole)
    {
        if (agreement.Period(step, 4, Math.Min(LongestSide, whole / 2)) is not { } first)
            return null;
        long[] near = [first, first - 1, first + 1];
        return near.Where(side => whole % side == 0 && 1 - agreement.At(side * step) <= 1.1 * (1 - agreement.At(first * step)))
            .DefaultIfEmpty(first)
            .First();
    }

    [GeneratedRegex(
        @"(?<![0-9])((?<size>[0-9]{1,5})(\^3|³|_?cubed?)|(?<size>[0-9]{1,5})([x×*_-](?<size>[0-9]{1,5}))+(?![0-9]))",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex NamedSizes();
}
