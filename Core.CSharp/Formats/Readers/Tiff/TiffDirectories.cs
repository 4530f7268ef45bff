using BitMiracle.LibTiff.Classic;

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
        long Decode(ReadOnlySpan<byte> bytes) => (long)new SampleFormat('u', bytes.Length, isBigEndian).Decode(bytes)[0];
        long Number(long at, int bytes) =>
            at < 0 || at > file.Length - bytes
                ? throw new InvalidDataException("it ends before its last page")
                : Decode(file.Read(at, bytes));

        // The library makes room for every strip and value that a page claims. It also drops a description that is cut off, and the voxel size with it.
        void CheckClaims(long directory)
        {
            var sizes = new Dictionary<TiffTag, double>();
            foreach (
                byte[] entry in file.Read(directory + countBytes, entryBytes * Number(directory, countBytes)).Chunk(entryBytes)
            )
            {
                var (tag, type) = ((TiffTag)Decode(entry.AsSpan(0, 2)), (TiffType)Decode(entry.AsSpan(2, 2)));
                long count = Decode(entry.AsSpan(4, offsetBytes)),
                    value = Decode(
                        entry.AsSpan(
                            4 + offsetBytes,
                            type == TiffType.SHORT ? 2
                                : type == TiffType.LONG ? 4
                                : offsetBytes
                        )
                    );
                sizes[tag] = Math.Max(1, value);
                file.Require(0, count);
                if (tag == TiffTag.IMAGEDESCRIPTION && count > offsetBytes)
                    file.Require(value, count);
            }

            double Blocks(TiffTag whole, TiffTag part) =>
                sizes.TryGetValue(part, out double size) ? sizes.GetValueOrDefault(whole) / size : 1;
            double tiles = Blocks(TiffTag.IMAGEWIDTH, TiffTag.TILEWIDTH) * Blocks(TiffTag.IMAGELENGTH, TiffTag.TILELENGTH);
            if (Math.Max(tiles, Blocks(TiffTag.IMAGELENGTH, TiffTag.ROWSPERSTRIP)) > file.Length)
                throw new InvalidDataException("a page claims more strips or tiles than the file has bytes");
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
            CheckClaims(at);
        }

        return directories.Count > 0 ? [.. directories] : throw new InvalidDataException("it has no pages");
    }
}
