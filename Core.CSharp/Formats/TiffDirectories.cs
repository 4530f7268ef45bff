namespace Porekin.Core.Formats;

/// <summary>Follows a TIFF's chain of pages. The library ends the chain quietly at a cut, which would lose slices unseen.</summary>
internal static class TiffDirectories
{
    public static long[] Find(ByteSource file)
    {
        byte[] start = file.Read(0, 4);
        bool isBigEndian = start[0] == 'M',
            isBigTiff = start[2] + start[3] == 43;
        var (countBytes, entryBytes, offsetBytes) = isBigTiff ? (8, 20, 8) : (2, 12, 4);
        long Number(long at, int bytes)
        {
            if (at < 0 || at > file.Length - bytes)
                throw new InvalidDataException("it ends before its last page");
            Span<double> value = stackalloc double[1];
            new SampleFormat('u', bytes, isBigEndian).Decode(file.Read(at, bytes), value);
            return (long)value[0];
        }

        var (directories, seen) = (new List<long>(), new HashSet<long>());
        for (
            long at = Number(offsetBytes, offsetBytes);
            at != 0;
            at = Number(at + countBytes + entryBytes * Number(at, countBytes), offsetBytes)
        )
        {
            if (!seen.Add(at))
                throw new InvalidDataException("its pages form a loop");
            directories.Add(at);
        }

        return directories.Count > 0 ? [.. directories] : throw new InvalidDataException("it has no pages");
    }
}
