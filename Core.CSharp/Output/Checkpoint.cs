using System.Text.Json;
using Porekin.Core.Solving;
using Porekin.Core.State;
using Porekin.Core.Storage;

namespace Porekin.Core.Output;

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
    : ICheckpoint,
        IDisposable
{
    public const int Format = 1;
    private const int ReadTries = 3;
    private const string Damaged = "is damaged";

    private FileLock? claim;
    private bool isClaimed;

    public TimeSpan Interval => interval;

    public Disk Disk { get; init; } = Disk.Real;

    /// <summary>What the checkpoint in a folder belongs to, or null if there is none that can be read.</summary>
    public static string? IdentityIn(string folder)
    {
        try
        {
            return CheckpointManifest.Read(folder, Disk.Real)?.Identity;
        }
        catch (Exception error) when (error is System.Text.Json.JsonException or InvalidDataException || FileFault.Is(error))
        {
            return null;
        }
    }

    /// <summary>Deletes a checkpoint's folder, unless a running job is using it.</summary>
    public static void Remove(string folder)
    {
        using var claim = FileLock.TryTake(LockOf(folder));
        if (claim is not null && Directory.Exists(folder))
            Directory.Delete(folder, recursive: true);
    }

    /// <summary>A checkpoint that cannot be written is reported, and the solve goes on.</summary>
    public void Save(StoredState state)
    {
        // A state that is not finite must not replace a sound one.
        if (!Claim() || world.Any(!state.IsFinite()))
            return;
        string generation = world.Broadcast(Guid.NewGuid().ToString("N")[..8]),
            checksum = "";
        string NameOf(int rank) => Invariant($"state-{generation}-{rank}.bin");
        string? fault = Attempt(() =>
        {
            Directory.CreateDirectory(folder);
            using var file = Disk.Create(Path.Combine(folder, NameOf(world.Rank)));
            checksum = CheckpointShard.Write(file, state);
        });
        if (fault is not null)
        {
            OnRoot(() => DeleteShards(name => name.Contains(generation)));
        }
        else
        {
            var checksums = world.AllGather(checksum.ToCharArray()).Chunk(checksum.Length).ToArray();
            var shards = world
                .AllGather([state.Mesh.Box])
                .Select(
                    (box, rank) =>
                        new CheckpointManifest.Shard(
                            NameOf(rank),
                            new string(checksums[rank]),
                            [box.Start.Y, box.End.Y],
                            [box.Start.Z, box.End.Z],
                            [box.Start.X, box.End.X]
                        )
                );

            // Each step must be on the disk before the next, or a power cut could leave a manifest without its shards.
            fault = OnRoot(() =>
            {
                Disk.SyncFolder(folder);
                new CheckpointManifest(Format, identity, state.ValueBytes, [.. shards]).Write(folder, Disk);
                DeleteShards(name => !name.Contains(generation));
            });
        }

        if (fault is not null)
            Tell($"No checkpoint could be written to {folder}; the solve goes on, and an earlier one is kept. {fault}");
    }

    /// <summary>One that is damaged or foreign is set aside. One that merely cannot be read now is left as it is.</summary>
    /// <exception cref="InputException">It cannot be read. Going on would save over it.</exception>
    public bool TryLoad(StoredState state)
    {
        if (!Claim())
        {
            Tell("Another job is solving the same point in this folder, so this one starts afresh.");
            return false;
        }

        bool exists = false;
        string? flaw = null,
            fault = null;
        for (int tries = 0; tries < ReadTries && (tries == 0 || fault is not null); tries++)
        {
            Thread.Sleep(200 * tries);
            fault = Attempt(() => (exists, flaw) = Read(state));
        }

        if (fault is not null)
            throw new InputException(
                $"The checkpoint in {folder} cannot be read, and is left as it is. {fault} Then run again, or delete that folder to start afresh."
            );
        if (!world.Any(exists))
            return false;
        flaw = world.FirstOf(exists ? flaw : Damaged);
        if (flaw is null)
        {
            Tell($"Resuming from the checkpoint in {folder}.");
            return true;
        }

        for (long i = 0; i < state.Length; i++)
            state[i] = 0;
        SetAside(flaw);
        return false;
    }

    /// <summary>Removes the checkpoint once its result is safe.</summary>
    public void Discard()
    {
        if (
            isClaimed
            && world.Any(Directory.Exists(folder))
            && OnRoot(() => Directory.Delete(folder, recursive: true)) is { } fault
        )
            Tell($"The checkpoint in {folder} is no longer needed, but could not be removed. {fault}");
    }

    public void Dispose() => claim?.Dispose();

    private static string LockOf(string folder) => folder + ".lock";

    /// <summary>Jobs that share a folder may solve the same point, and would delete each other's shards.</summary>
    private bool Claim()
    {
        if (!isClaimed)
        {
            // If the lock cannot even be made, saving will say why.
            bool isHeld = false;
            OnRoot(() => isHeld = (claim = FileLock.TryTake(LockOf(folder))) is null);
            isClaimed = !world.Any(isHeld);
        }

        return isClaimed;
    }

    private (bool Exists, string? Flaw) Read(StoredState state)
    {
        try
        {
            if (CheckpointManifest.Read(folder, Disk) is not { } manifest)
                return (false, null);
            if (manifest.Format != Format)
                return (true, Invariant($"has format {manifest.Format}, which this version cannot read"));
            if (manifest.Identity != identity)
                return (true, "belongs to another image or other settings");
            return (true, ReadShards(manifest, state) ? null : Damaged);
        }
        catch (Exception error)
            when (error is InvalidDataException or JsonException or EndOfStreamException or FileNotFoundException)
        {
            return (true, Damaged);
        }
    }

    /// <summary>True if they hold the whole of this rank's state.</summary>
    private bool ReadShards(CheckpointManifest manifest, StoredState state)
    {
        var (reader, own) = (new CheckpointShard(state), state.Mesh.Box);
        foreach (var shard in manifest.Shards)
        {
            if (shard is not { Y: [var y0, var y1], Z: [var z0, var z1] } || manifest.ValueBytes is not (4 or 8))
                return false;
            var block = shard.X is [var x0, var x1] ? own.With(0, x0, x1) : own;
            if (own.Intersect(block.With(1, y0, y1).With(2, z0, z1)).IsEmpty)
                continue;
            using var file = Disk.OpenRead(Path.Combine(folder, Path.GetFileName(shard.File)));
            reader.Read(file, manifest.ValueBytes, shard.Sha256);
        }

        return reader.IsComplete;
    }

    private void SetAside(string flaw)
    {
        string aside = Enumerable
            .Range(1, int.MaxValue)
            .Select(n => Invariant($"{folder}.set-aside-{n}"))
            .First(path => !Path.Exists(path));
        if (OnRoot(() => Directory.Move(folder, aside)) is { } fault)
            throw new InputException($"The checkpoint in {folder} {flaw}, and cannot be set aside. {fault}");
        Tell($"The checkpoint {flaw}, so it is not used. It is set aside as {aside}, and the solve starts afresh.");
    }

    private void DeleteShards(Func<string, bool> isUnwanted)
    {
        foreach (string file in Directory.GetFiles(folder, "state-*.bin").Where(file => isUnwanted(Path.GetFileName(file))))
            Disk.Delete(file);
    }

    /// <summary>Null when the step worked on every rank; else the cause and cure from the first that failed.</summary>
    private string? Attempt(Action step)
    {
        string? fault = null;
        try
        {
            step();
        }
        catch (Exception error) when (FileFault.Is(error))
        {
            fault = FileFault.Describe(error);
        }

        return world.FirstOf(fault);
    }

    private string? OnRoot(Action step) => Attempt(world.IsRoot ? step : () => { });

    private void Tell(string message)
    {
        if (world.IsRoot)
            notify(message);
    }
}
