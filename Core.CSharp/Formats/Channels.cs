namespace Porekin.Core.Formats;

/// <summary>Grey that is stored as grey and alpha, RGB or RGBA.</summary>
internal static class Channels
{
    /// <summary>Keeps the first channel of each pixel. True colour is refused: no one channel of it is the phase.</summary>
    [MethodImpl(Hot.Loop)]
    public static void ToGrey(ReadOnlySpan<byte> pixels, int channels, int bytes, Span<byte> grey)
    {
        if (channels == 1)
        {
            pixels[..grey.Length].CopyTo(grey);
            return;
        }

        for (int i = 0; i < grey.Length; i += bytes)
        {
            var pixel = pixels.Slice(i * channels, bytes * channels);
            if (channels > 2 && !pixel[..(2 * bytes)].SequenceEqual(pixel[bytes..(3 * bytes)]))
                throw new InputException(
                    "The image is in colour, so its phases have no single value. Save it in grey, or with a palette."
                );
            pixel[..bytes].CopyTo(grey[i..]);
        }
    }
}
