using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;
using BitMiracle.LibTiff.Classic;

namespace Porekin.Core.Formats;

/// <summary>What a TIFF's first page says about the whole stack, in its tags or in ImageJ's or tifffile's description.</summary>
internal sealed partial class TiffDescription
{
    private readonly Dictionary<string, string> imageJ = [];
    private readonly StatedSpacing? spacing;
    private readonly bool isMinWhite;

    public TiffDescription(Tiff tiff)
    {
        string text = Decode(tiff.GetField(TiffTag.IMAGEDESCRIPTION)?[0].GetBytes() ?? []);
        foreach (
            string[] pair in text.StartsWith("ImageJ=", StringComparison.Ordinal)
                ? text.Split('\n').Select(line => line.Split('=', 2))
                : []
        )
            imageJ[pair[0]] = pair[^1].Trim('\0', ' ');
        if (Number("channels") > 1 && Number("images") > Number("channels") || Number("slices") > 1 && Number("frames") > 1)
            throw new InputException(
                "The TIFF is a hyperstack with several channels or times. Save one channel at one time as a plain stack."
            );
        var shape = StackShape().Match(text);
        bool isStack =
            shape.Success
            && shape.Groups[2].Value
                == Invariant($"{TiffPage.Field(tiff, TiffTag.IMAGELENGTH)}, {TiffPage.Field(tiff, TiffTag.IMAGEWIDTH)}");
        Pages =
            isStack && TiffPage.Field(tiff, TiffTag.SAMPLESPERPIXEL) == 1
                ? long.Parse(shape.Groups[1].Value, CultureInfo.InvariantCulture)
                : (long?)Number("images");
        isMinWhite = tiff.GetField(TiffTag.PHOTOMETRIC)?[0].ToInt() == (int)Photometric.MINISWHITE;

        spacing = TiffSpacing.Of(tiff, text, imageJ);
    }

    /// <summary>How many pages there should be, if the description says.</summary>
    public long? Pages { get; }

    public ImageFile Annotate(ImageFile image) =>
        image
            .WithSpacing(spacing)
            .Noting(
                isMinWhite ? ["The TIFF is MinIsWhite: viewers show the stored value 0 as white. Values are used as stored."] : []
            );

    /// <summary>OME writes UTF-8, and older programs Latin-1.</summary>
    private static string Decode(byte[] bytes) => (Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1).GetString(bytes);

    private double? Number(string key) => TextFile.Number(imageJ.GetValueOrDefault(key));

    [GeneratedRegex("""^\{.*?"shape": \[(\d{1,9}), (\d+, \d+)\]""")]
    private static partial Regex StackShape();
}
