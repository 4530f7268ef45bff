namespace Porekin.Core.Formats;

/// <summary>NIfTI-1 and 2, in one file or as .hdr and .img, and the Analyze files that they grew from.</summary>
internal sealed class NiftiReader
{
    private const int FirstHeader = 348,
        SecondHeader = 540,
        Rgb = 128,
        Rgba = 2304;

    private readonly ByteSource header;
    private readonly bool isBigEndian,
        isSecond;

    private NiftiReader(byte[] start) =>
        (header, isBigEndian, isSecond) = (ByteSource.OfArray(start), start[0] == 0, HeaderLength(start) == SecondHeader);

    private bool IsAnalyze => !isSecond && header.Read(344, 1)[0] != 'n';

    private bool HasMatrix => !IsAnalyze && Whole(254, 348, 4) > 0;

    public static bool Recognises(byte[] start, string ending) =>
        start.Length >= FirstHeader
        && HeaderLength(start) switch
        {
            FirstHeader => ending == ".hdr" || start[344..348] is [(byte)'n', (byte)'+' or (byte)'i', (byte)'1', 0],
            SecondHeader => start[4] == 'n',
            _ => false,
        };

    public static ImageFile Open(SourceFile file, Reading reading) =>
        new NiftiReader(file.Bytes.Start(SecondHeader)).Read(file, reading);

    private static int HeaderLength(byte[] start) => (int)new SampleFormat('i', 4, start[0] == 0).Decode(start.AsSpan(0, 4))[0];

    /// <summary>Either file of a pair may be gzipped, and old programs write their names in capitals.</summary>
    private static string DataName(SourceFile header)
    {
        string[] names =
        [
            .. ((string[])[".img", ".img.gz", ".IMG"]).Select(ending => Path.ChangeExtension(header.ContentName, null) + ending),
        ];
        return names.FirstOrDefault(header.HasBeside, names[0]);
    }

    /// <summary>A field, by its offset in each version. The second has the same ones, wider.</summary>
    private double Real(int first, int second, int index = 0) =>
        isSecond
            ? header.Number(second + 8 * index, new('f', 8, isBigEndian))
            : header.Number(first + 4 * index, new('f', 4, isBigEndian));

    private long Whole(int first, int second, int secondBytes, int index = 0) =>
        (long)(
            isSecond
                ? header.Number(second + secondBytes * index, new('i', secondBytes, isBigEndian))
                : header.Number(first + 2 * index, new('i', 2, isBigEndian))
        );

    private ImageFile Read(SourceFile file, Reading reading)
    {
        long type = Whole(70, 12, 2),
            rank = Whole(40, 16, 8);
        string name = type switch
        {
            2 or Rgb or Rgba => "uint8",
            4 => "int16",
            8 => "int32",
            16 => "float32",
            64 => "float64",
            256 => "int8",
            512 => "uint16",
            768 => "uint32",
            1024 => "int64",
            1280 => "uint64",
            _ => throw file.Unsupported(
                Invariant($"the NIfTI data type {type} (bits, complex or long values)"),
                "Save it as integers or floats."
            ),
        };
        if (rank is < 1 or > 7)
            throw new InvalidDataException(Invariant($"its header claims {rank} dimensions"));

        // Programs other than those for brain scans put channels in the fourth dimension too.
        var layout = new ArrayLayout(
            [
                new(
                    'c',
                    type == Rgb ? 3
                        : type == Rgba ? 4
                        : 1
                ),
                .. Enumerable
                    .Range(0, (int)rank)
                    .Select(axis => new Dimension(axis == 3 && rank > 4 ? 't' : "xyz?c??"[axis], Whole(40, 16, 8, axis + 1))),
            ],
            reading
        );
        bool isPair = IsAnalyze || header.Read(isSecond ? 5 : 345, 1)[0] == 'i';
        var data = isPair ? Archive.Unzipped(file.Beside(DataName(file))) : file.Bytes;
        long start = Math.Max(isPair ? 0 : HeaderLength(header.Start(4)) + 4, isSecond ? Whole(0, 168, 8) : (long)Real(108, 0));
        var image = layout.Open(data, start, SampleFormat.Parse(name).InOrder(isBigEndian));

        var (slope, shift) = (Real(112, 176), Real(116, 184));
        if (double.IsFinite(slope) && slope != 0 && (slope, shift) != (1, 0))
            image.Warning(
                Invariant(
                    $"The file scales its values by {slope:g6} and adds {shift:g6}. That is not applied: values are used as stored."
                )
            );
        return image.InFrame(file, Directions()).WithSpacing(Spacing());
    }

    private StatedSpacing? Spacing()
    {
        // Where there is a matrix, it places the voxels, and pixdim may be left at 1.
        double[] ofMatrix = HasMatrix
                ? [.. Directions().Select(Reorientation.LengthOf).TakeWhile(edge => edge > 0)]
                : [],
            ofFields = [.. Enumerable.Range(1, 3).Select(axis => Math.Abs(Real(76, 104, axis))).TakeWhile(edge => edge > 0)];
        bool agree =
                ofMatrix.Length <= ofFields.Length
                && ofMatrix.Zip(ofFields).All(pair => Math.Abs(pair.First / pair.Second - 1) < 1e-5),
            takesMatrix = !agree && ofMatrix.Length > 1 && ofMatrix.Any(edge => Math.Abs(edge - 1) > 1e-5);
        double[] edges = takesMatrix ? ofMatrix : ofFields;
        string origin = takesMatrix ? "NIfTI's sform, in place of its pixdim" : "NIfTI spacing";
        long unit = IsAnalyze ? 0 : (isSecond ? Whole(0, 500, 4) : header.Read(123, 1)[0]) & 7;
        return unit is 1 or 3 ? StatedSpacing.In(unit == 1 ? 1 : 1e-6, edges, origin)
            : edges.All(edge => edge == 1) ? null
            : StatedSpacing.PresumedMillimetres(edges, origin);
    }

    /// <summary>From the matrix if there is one, else from the quaternion.</summary>
    private double[][] Directions()
    {
        if (IsAnalyze)
            return [];
        if (HasMatrix)
            return
            [
                .. Enumerable
                    .Range(0, 3)
                    .Select(axis => Enumerable.Range(0, 3).Select(row => Real(280, 400, 4 * row + axis)).ToArray()),
            ];
        if (Whole(252, 344, 4) <= 0)
            return [];
        var (b, c, d) = ((float)Real(256, 352), (float)Real(256, 352, 1), (float)Real(256, 352, 2));
        var turn = System.Numerics.Matrix4x4.CreateFromQuaternion(
            new(b, c, d, MathF.Sqrt(Math.Max(0, 1 - b * b - c * c - d * d)))
        );
        double handedness = Real(76, 104) < 0 ? -1 : 1;
        return
        [
            [turn.M11, turn.M12, turn.M13],
            [turn.M21, turn.M22, turn.M23],
            [handedness * turn.M31, handedness * turn.M32, handedness * turn.M33],
        ];
    }
}
