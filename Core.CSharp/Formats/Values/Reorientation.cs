namespace Porekin.Core.Formats;

/// <summary>What a file says about which way its axes run.</summary>
internal static class Reorientation
{
    /// <summary>Puts stored axis i along <paramref name="axes"/>[i], after reversing those in <paramref name="reversed"/>.</summary>
    public static ImageFile Apply(ImageFile stored, int[] axes, int[]? reversed = null)
    {
        if (axes is [0, 1, 2] && reversed is null or [])
            return stored;
        using (stored)
            return new TurnedVolume(stored, axes, reversed ?? []).WithRemarksOf(stored);
    }

    /// <summary>The orientation tag of TIFF and Exif, from 1 to 8. From 5 on, rows are columns.</summary>
    public static ImageFile ByTag(ImageFile stored, int orientation)
    {
        if (orientation is < 2 or > 8)
            return stored;
        int[] reversed = orientation switch
        {
            2 or 8 => [0],
            3 or 7 => [0, 1],
            4 or 6 => [1],
            _ => [],
        };
        return Apply(stored, orientation >= 5 ? [1, 0, 2] : [0, 1, 2], reversed)
            .Noting(
                Invariant(
                    $"The file's orientation tag, {orientation}, is applied: x runs to the right and y down, as the picture is shown."
                )
            );
    }

    /// <summary>
    /// The direction of each of the array's axes in a scanner's frame. Porekin's axes are the array's, so these are told and not applied.
    /// </summary>
    public static ImageFile InFrame(this ImageFile image, SourceFile file, double[][] directions)
    {
        double[][] units =
        [
            .. directions
                .Take(image.Shape.Z > 1 ? 3 : 2)
                .Select(axis => Array.ConvertAll(axis, part => part / LengthOf(axis))),
        ];
        if (units.Length < 2 || units.Any(axis => axis.Length < units.Length || !axis.All(double.IsFinite)))
            return image;
        if (units.Index().Any(a => units.Take(a.Index).Any(b => Math.Abs(Dot(a.Item, b)) > 0.01)))
            throw file.Unsupported("an orientation whose axes are not at right angles", "Resample it to a square grid.");
        string runs = string.Join(
            ", ",
            units.Select(
                (axis, at) =>
                    Invariant(
                        $"{"xyz"[at]} along ({string.Join(", ", axis.Select(part => Invariant($"{Math.Round(part, 2) + 0.0}")))})"
                    )
            )
        );
        string told =
            $"The file's orientation is not applied: x, y and z are the array's own axes. In the file's frame they run {runs}.";
        return units.Index().Any(axis => Math.Abs(axis.Item[axis.Index]) < 0.9999) ? image.Warning(told)
            : units.Index().Any(axis => axis.Item[axis.Index] < 0) ? image.Noting(told)
            : image;
    }

    public static double LengthOf(double[] direction) => Math.Sqrt(Dot(direction, direction));

    private static double Dot(double[] a, double[] b) => a.Zip(b, (p, q) => p * q).Sum();
}
