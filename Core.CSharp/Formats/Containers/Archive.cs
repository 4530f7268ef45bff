using System.Formats.Tar;
using System.IO.Compression;
using System.IO.Hashing;
using Porekin.Core.Storage;

namespace Porekin.Core.Formats;

/// <summary>Zip, tar and gzip. The names inside are only ever labels: no file is made by them.</summary>
internal static class Archive
{
    /// <summary>The most that an archive may expand to.</summary>
    public const long Limit = 2_000_000_000;

    private const int Deepest = 3,
        TarBlock = 512;

    private static readonly string[] Data = [".raw", ".zraw", ".bin", ".img", ".gz", ".bz2", ".dat", ".hex", ".ascii"],
        Papers =
        [".md", ".pdf", ".log", ".json", ".xml", ".html", ".jpg", ".jpeg", ".ini", ".db", ".py", ".m", ".toml", ".in", ".vgi"];

    /// <summary>
    /// The oldest form has no mark, but its header holds the sum of its own bytes in octal, with spaces in that place.
    /// </summary>
    public static bool IsTar(byte[] start)
    {
        if (start.Length < TarBlock)
            return false;
        int sum = start[..148].Concat(start[156..TarBlock]).Sum(value => value) + 8 * ' ';
        string stated = System.Text.Encoding.Latin1.GetString(start, 148, 8).Trim(' ', '\0').TrimStart('0');
        return start.AsSpan(257).StartsWith("ustar"u8) || stated == Convert.ToString(sum, 8);
    }

    /// <summary>The content of a data file that may be gzipped.</summary>
    public static ByteSource Unzipped(SourceFile file) =>
        file.Ending == ".gz" ? Inflate.Within(Limit, file.Bytes) ?? throw TooLarge(file) : file.Bytes;

    public static ImageFile OpenGzip(SourceFile file, Reading reading)
    {
        var inside = Enter(file, reading);

        // Raw values of a given shape are read as a stream, so they may be as long as it says.
        var bytes =
            Inflate.Within((long)Math.Clamp(RawReader.BytesOf(reading.Hints) ?? 0, Limit, 1e17), file.Bytes)
            ?? throw TooLarge(file);
        string name = file.Ending switch
        {
            ".gz" or ".gzip" => Path.GetFileNameWithoutExtension(file.ContentName),
            ".tgz" => Path.ChangeExtension(file.ContentName, ".tar"),
            _ => file.ContentName,
        };
        return FormatSniffer.Open(file.Unpacked(name, bytes), inside);
    }

    public static ImageFile OpenZip(SourceFile file, Reading reading)
    {
        if (OtherFormats.Refusal(file.Name, []) is { } refusal)
            throw refusal;
        var entries = new ZipArchive(file.Bytes.Seekable().AsStream()).Entries.Where(entry => entry.Name.Length > 0).ToArray();
        if (entries.Any(entry => entry.IsEncrypted))
            throw file.Unsupported("a password", "Unpack it first.");
        if (file.Ending != ".zip" && entries.Length > 0 && entries.All(entry => SourceFile.EndingOf(entry.Name) == ".npy"))
            return OpenArrays(file, entries, reading);
        if (entries.Sum(entry => (double)entry.Length) > Limit)
            throw TooLarge(file);
        return Choose(
            file,
            [
                .. entries.Select(entry =>
                    (entry.FullName, ByteSource.OfStream(() => Unpack(file, entry), entry.Length))
                ),
            ],
            reading
        );
    }

    public static ImageFile OpenTar(SourceFile file, Reading reading)
    {
        var bytes = file.Bytes.Seekable();
        using var tar = new TarReader(bytes.AsStream());
        var (members, end) = (new List<(string, ByteSource)>(), 0L);
        while (tar.GetNextEntry() is { } entry)
        {
            if (entry.EntryType is TarEntryType.HardLink or TarEntryType.SymbolicLink || entry.Name.Contains("GNUSparseFile"))
                throw file.Unsupported($"a link or a sparse file, '{entry.Name}'", "Unpack it first.");
            if (
                entry.EntryType is TarEntryType.RegularFile or TarEntryType.V7RegularFile or TarEntryType.ContiguousFile
                && entry.Length > 0
            )
                members.Add((entry.Name, bytes.Slice(entry.DataOffset, entry.Length)));
            end = Math.Max(end, entry.DataOffset + Arena.RoundUp(entry.Length, TarBlock));
        }

        // The reader also stops quietly at a cut or a damaged header, which would lose slices unseen.
        if (
            bytes.Length - end < TarBlock
            || bytes.Read(Math.Max(end, bytes.Length - TarBlock), TarBlock).Any(value => value != 0)
        )
            throw new InvalidDataException("it lacks the empty block that ends a tar");
        return Choose(file, members, reading);
    }

    private static Reading Enter(SourceFile file, Reading reading) =>
        reading.Depth < Deepest && !reading.IsSlice
            ? reading with
            {
                Depth = reading.Depth + 1,
            }
            : throw file.Unsupported("archives nested too deeply", "Unpack it first.");

    private static InputException TooLarge(SourceFile file) =>
        new(
            $"'{file.Name}' expands to more than {MachineMemory.Describe(Limit)}, the limit for an archive. If it is sound, unpack it and give the image itself."
        );

    private static Stream Stream(SourceFile file, ZipArchiveEntry entry)
    {
        if (entry.Length > 30 * Inflate.BestRatio * Math.Min(entry.CompressedLength + 1, file.Bytes.Length))
            throw new InvalidDataException(Invariant($"'{entry.FullName}' claims {entry.Length} bytes, more than it can hold"));
        try
        {
            return entry.Open();
        }
        catch (InvalidDataException error) when (error.Message.Contains("support", StringComparison.OrdinalIgnoreCase))
        {
            throw file.Unsupported("a compression other than deflate", "Unpack it first.");
        }
    }

    private static Stream Unpack(SourceFile file, ZipArchiveEntry entry) =>
        Spool.Filled(entry.Length, spool =>
        {
            using var stream = Stream(file, entry);
            using var buffer = new Rented<byte>(1 << 16);
            var checksum = new Crc32();
            for (long left = entry.Length; left > 0; left -= buffer.Span.Length)
            {
                var part = buffer.Span[..(int)Math.Min(left, buffer.Span.Length)];
                stream.ReadExactly(part);
                checksum.Append(part);
                spool.Write(part);
            }

            if (checksum.GetCurrentHashAsUInt32() != entry.Crc32)
                throw new InvalidDataException($"the checksum of '{entry.FullName}' is wrong");
        });

    /// <summary>NumPy's .npz. Its arrays are read as streams, at any size that their headers bear out.</summary>
    private static ImageFile OpenArrays(SourceFile file, ZipArchiveEntry[] entries, Reading reading)
    {
        ByteSource Open(ZipArchiveEntry entry) =>
            ByteSource.OfStream(() => Stream(file, entry), entry.Length, isSequential: true);
        var chosen = reading.ChooseArray(
            [.. entries.Select(entry => (entry.FullName[..^4], NpyReader.Sizes(Open(entry)), entry))]
        );
        var image = NpyReader.Open(Open(chosen), reading);
        var checksum = new Crc32();
        using var stream = Stream(file, chosen);
        checksum.Append(stream);
        return checksum.GetCurrentHashAsUInt32() == chosen.Crc32
            ? image
            : throw new InvalidDataException($"the checksum of '{chosen.FullName}' is wrong");
    }

    private static ImageFile Choose(SourceFile archive, List<(string Name, ByteSource Bytes)> listed, Reading reading)
    {
        static string Plain(string name) => string.Join('/', name.Split('/', '\\').Where(part => part is not ("" or ".")));
        var members = listed
            .Select(member => (Name: Plain(member.Name), member.Bytes))
            .Reverse()
            .DistinctBy(member => member.Name)
            .ToDictionary();
        SourceFile? Find(string name) =>
            members.TryGetValue(Plain(name), out var bytes)
                ? new SourceFile($"{archive.Name}/{name}", bytes, other => Find(name[..(name.LastIndexOf('/') + 1)] + other))
                : null;
        ImageFile Open(string name, Reading inside) =>
            FormatSniffer.Open(Find(name)!, inside).Noting($"'{name}' is read from the archive.");

        reading = Enter(archive, reading);
        if (
            members.Keys.Where(name => name == reading.Hints.Key || Path.GetFileName(name) == reading.Hints.Key).ToArray()
            is [var named]
        )
            return Open(named, reading with { Hints = reading.Hints with { Key = null } });
        SliceFolder.RefuseStores(archive.Name, members.Keys);
        string[] candidates = Candidates(members);
        if (candidates is [var only])
            return Open(only, reading);
        if (SliceSeries.HasSeries(candidates))
            return SliceFolder.Open(archive.Name, candidates, name => Find(name)!, reading);
        string names = Reading.Listed(
            (candidates.Length > 0 ? candidates : [.. members.Keys]).Order().Select(name => $"'{name}'")
        );
        throw new InputException(
            candidates.Length == 0
                ? Advice.Plain(
                    $"'{archive.Name}' holds no image{(names.Length > 0 ? ", only " + names : "")}. Give one that does."
                )
                : new Advice(
                    $"'{archive.Name}' holds several files that could be the image: {names}. Choose one with {SettingName.ArrayKey}."
                )
        );
    }

    /// <summary>All but hidden files, documents, the data files of headers, and small text beside something larger.</summary>
    private static string[] Candidates(Dictionary<string, ByteSource> members)
    {
        string[] names =
        [
            .. members.Keys.Where(name =>
                !Path.GetFileName(name).StartsWith('.')
                && !name.StartsWith("__MACOSX/", StringComparison.Ordinal)
                && !Papers.Contains(SourceFile.EndingOf(name))
            ),
        ];
        bool hasHeader = names.Any(name => RawReader.Headers.Contains(SourceFile.EndingOf(name)));
        long largest = names.Select(name => members[name].Length).DefaultIfEmpty().Max();
        bool IsRemark(string name) =>
            SourceFile.EndingOf(name) is "" or ".txt" or ".csv"
            && (
                members[name].Length < largest / 4
                || Path.GetFileName(name).ToUpperInvariant() is ['R', 'E', 'A', 'D', ..] or ['L', 'I', 'C', 'E', 'N', ..]
            );
        return [.. names.Where(name => !IsRemark(name) && !(hasHeader && Data.Contains(SourceFile.EndingOf(name))))];
    }
}
