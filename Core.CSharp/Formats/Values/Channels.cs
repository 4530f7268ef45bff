namespace Porekin.Core.Formats;

/// <summary>Grey that is stored as grey and alpha, RGB or RGBA.</summary>
internal static class Channels
{
    /// <summary>Keeps the chosen channel of each pixel. With none chosen, true colour is refused: no one channel of it is the phase.</summary>
    [MethodImpl(Hot.Loop)]
    public static void ToGrey(ReadOnlySpan<byte> pixels, int channels, int? chosen, int bytes, Span<byte> grey)
    {
        if (channels == 1)
        {
            pixels[..grey.Length].CopyTo(grey);
            return;
        }

        for (int i = 0; i < grey.Length; i += bytes)
        {
            var pixel = pixels.Slice(i * channels, bytes * channels);
            if (chosen is null && channels > 2 && !pixel[..(2 * bytes)].SequenceEqual(pixel[bytes..(3 * bytes)]))
                throw new InputException(
                    new Advice(
                        $"The image is in colour, so its phases have no single value. Save it in grey or with a palette, or choose a colour with {SettingName.Channel}."
                    )
                );
            pixel.Slice((chosen ?? 0) * bytes, bytes).CopyTo(grey[i..]);
        }
    }
}
