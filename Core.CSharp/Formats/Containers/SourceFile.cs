namespace Porekin.Core.Formats;

/// <summary>A file on disk or in an archive. Readers see only this, so every format can be in either.</summary>
/// <param name="name">Its path, for messages and for its ending.</param>
/// <param name="bytes">Its content.</param>
/// <param name="beside">Finds a file by a name relative to this one.</param>
internal sealed class SourceFile(string name, ByteSource bytes, Func<string, SourceFile?> beside) : IDisposable
{
    private readonly List<SourceFile> opened = [];

    public string Name => name;

    public ByteSource Bytes => bytes;

    /// <summary>The name that says what it holds. That of a gzip file has lost its .gz.</summary>
    public string ContentName { get; private init; } = Path.GetFileName(name);

    public string Ending => EndingOf(ContentName);

    public static string EndingOf(string name) => Path.GetExtension(name).ToLowerInvariant();

    public static SourceFile OnDisk(string path) =>
        new(
            path,
            ByteSource.OfFile(path),
            other =>
                Path.Combine(Path.GetDirectoryName(path) ?? "", other) is var found && File.Exists(found) ? OnDisk(found) : null
        );

    public bool HasBeside(string other) => beside(other) is not null;

    /// <summary>The data file that a header names. It is closed with this one.</summary>
    public SourceFile Beside(string other)
    {
        opened.Add(
            beside(other)
                ?? beside(other.Replace('\\', '/'))
                ?? throw new InputException(
                    $"'{name}' has its data in '{other}', and there is no file of that name beside it. Put it there."
                )
        );
        return opened[^1];
    }

    /// <summary>What this one holds, in the same place.</summary>
    public SourceFile Unpacked(string innerName, ByteSource inner) => new(name, inner, beside) { ContentName = innerName };

    /// <summary>A sound file with something in it that cannot be honoured.</summary>
    public InputException Unsupported(string feature, string cure) =>
        new($"'{name}' has {feature}, which Porekin does not read. {cure}");

    public void Dispose()
    {
        bytes.Dispose();
        opened.ForEach(file => file.Dispose());
    }
}
