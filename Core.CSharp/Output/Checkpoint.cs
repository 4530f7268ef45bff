using System.Text.Json;

namespace Porekin.Core;

/// <summary>
/// A solve's state on disk: one shard for each rank, and a manifest that is renamed into place last, so a kill at any
/// moment leaves the earlier checkpoint whole. Values are keyed by position, so any number of ranks can read them.
/// </summary>
/// <param name="folder">Holds this checkpoint and nothing else.</param>
/// <param name="identity">The image and every setting that the state depends on.</param>
/// <param name="interval">The time between saves.</param>
/// <param name="world">Every rank calls every method.</param>
/// <param name="notify">Told, on rank 0, what became of a checkpoint.</param>
internal sealed class Checkpoint(string folder, string identity, TimeSpan interval, World world, Action<string> notify)
    : ICheckpoint
{
    public const int Format = 1;
    private const string ManifestName = "manifest.json";

    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        WriteIndented = true,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    private bool loadTried;

    public TimeSpan Interval => interval;

    private string ManifestPath => Path.Combine(folder, ManifestName);

    /// <summary>A checkpoint that cannot be written is reported, and the solve goes on.</summary>
    public void Save(StateVector state)
    {
        string generation = world.Broadcast(Guid.NewGuid().ToString("N")[..8]),
            checksum = "";
        string NameOf(int rank) => Invariant($"state-{generation}-{rank}.bin");
        bool written = Attempt(() =>
        {
            Directory.CreateDirectory(folder);
            checksum = CheckpointShard.Write(Path.Combine(folder, NameOf(world.Rank)), state);
        });
        if (written)
        {
            var (boxes, checksums) = (
                world.AllGather([state.Layout.Mesh.Box]),
                world.AllGather(checksum.ToCharArray()).Chunk(checksum.Length).ToArray()
            );
            Shard[] shards =
            [
                .. boxes.Select(
                    (box, rank) =>
                        new Shard(NameOf(rank), new string(checksums[rank]), [box.Start.Y, box.End.Y], [box.Start.Z, box.End.Z])
                ),
            ];
            var manifest = new Manifest(Format, identity, state.ValueBytes, shards);
            written = Attempt(() =>
            {
                if (world.IsRoot)
                    AtomicFile.Write(ManifestPath, stream => JsonSerializer.Serialize(stream, manifest, Json));
            });
        }

        if (world.IsRoot && Directory.Exists(folder))
        {
            foreach (
                string file in Directory
                    .GetFiles(folder, "state-*.bin")
                    .Where(file => Path.GetFileName(file).Contains(generation) != written)
            )
                File.Delete(file);
        }

        if (!written)
            Tell(
                $"No checkpoint could be written to {folder}; the solve goes on, and an earlier one is kept. Free some disk space."
            );
        world.Barrier();
    }

    /// <summary>Fills a zero state from the checkpoint, if there is a sound one. Otherwise it stays zero.</summary>
    public bool TryLoad(StateVector state)
    {
        if (loadTried || !world.Any(File.Exists(ManifestPath)))
            return false;
        loadTried = true;
        var manifest = default(Manifest);
        string? fault =
            !Attempt(() =>
                manifest = JsonSerializer.Deserialize<Manifest>(File.ReadAllBytes(ManifestPath), Json)
                    ?? throw new InvalidDataException()
            )
                ? "is damaged"
            : manifest!.Format != Format ? Invariant($"has format {manifest.Format}, which this version cannot read")
            : manifest.Identity != identity ? "belongs to another image or other settings"
            : !Attempt(() => Read(manifest, state)) ? "is damaged"
            : null;
        if (fault is null)
        {
            Tell($"Resuming from the checkpoint in {folder}.");
            return true;
        }

        for (long i = 0; i < state.Layout.Length; i++)
            state[i] = 0;
        if (world.IsRoot)
        {
            string aside = Enumerable
                .Range(1, int.MaxValue)
                .Select(n => Invariant($"{folder}.set-aside-{n}"))
                .First(path => !Path.Exists(path));
            Directory.Move(folder, aside);
            Tell($"The checkpoint {fault}, so it is not used. It is set aside as {aside}, and the solve starts afresh.");
        }

        world.Barrier();
        return false;
    }

    /// <summary>Removes the checkpoint once its result is safe.</summary>
    public void Discard()
    {
        if (world.IsRoot && Directory.Exists(folder))
            Directory.Delete(folder, recursive: true);
    }

    private void Read(Manifest manifest, StateVector state)
    {
        var (reader, own) = (new CheckpointShard(state), state.Layout.Mesh.Box);
        foreach (var shard in manifest.Shards)
        {
            if (shard is not { Y: [var y0, var y1], Z: [var z0, var z1] } || manifest.ValueBytes is not (4 or 8))
                throw new InvalidDataException();
            if (!own.Intersect(own.With(1, y0, y1).With(2, z0, z1)).IsEmpty)
                reader.Read(Path.Combine(folder, Path.GetFileName(shard.File)), manifest.ValueBytes, shard.Sha256);
        }

        if (!reader.IsComplete)
            throw new InvalidDataException();
    }

    /// <summary>True when the step worked on every rank.</summary>
    private bool Attempt(Action step)
    {
        bool failed = false;
        try
        {
            step();
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or InvalidDataException or JsonException)
        {
            failed = true;
        }

        return !world.Any(failed);
    }

    private void Tell(string message)
    {
        if (world.IsRoot)
            notify(message);
    }

    private sealed record Manifest(int Format, string Identity, int ValueBytes, Shard[] Shards);

    private sealed record Shard(string File, string Sha256, int[] Y, int[] Z);
}
