using System.Text.Json;
using Porekin.Core.Storage;

namespace Porekin.Core.Output;

/// <summary>The file that says which shards make up a checkpoint, and what they belong to.</summary>
internal sealed record CheckpointManifest(int Format, string Identity, int ValueBytes, CheckpointManifest.Shard[] Shards)
{
    public const string FileName = "manifest.json";

    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        WriteIndented = true,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    /// <summary>Null if the folder has none.</summary>
    public static CheckpointManifest? Read(string folder, Disk disk)
    {
        try
        {
            using var file = disk.OpenRead(Path.Combine(folder, FileName));
            return JsonSerializer.Deserialize<CheckpointManifest>(file, Json) ?? throw new InvalidDataException();
        }
        catch (IOException error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }
    }

    public void Write(string folder, Disk disk) =>
        AtomicFile.Write(Path.Combine(folder, FileName), stream => JsonSerializer.Serialize(stream, this, Json), disk);

    /// <summary>
    /// One rank's file, and the start and end of its block along each axis. Without <paramref name="X"/> it is as long as the
    /// sample.
    /// </summary>
    internal sealed record Shard(string File, string Sha256, int[] Y, int[] Z, int[]? X = null);
}
