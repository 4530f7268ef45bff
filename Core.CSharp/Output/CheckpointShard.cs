using System.Security.Cryptography;
using Porekin.Core.State;

namespace Porekin.Core.Output;

/// <summary>
/// One rank's file in a checkpoint. Each section is a count, then for each item its voxel's index in the whole domain
/// and its values: the moments of the voxels, what the walls emit, then each lagged inflow.
/// </summary>
internal sealed class CheckpointShard
{
    private readonly StoredState state;
    private readonly Placement[] sections;
    private readonly long[] keys;
    private readonly int[] voxels;
    private long missing;

    /// <summary>Prepares to fill <paramref name="state"/> from any shards that overlap it.</summary>
    public CheckpointShard(StoredState state)
    {
        (this.state, sections, keys) = (state, state.Sections, KeysOf(state.Mesh));
        voxels = [.. Enumerable.Range(0, keys.Length)];
        Array.Sort(keys, voxels);
        missing = sections.Sum(section => (long)(section.Cells?.Count ?? keys.Length));
    }

    public bool IsComplete => missing == 0;

    /// <summary>Returns the file's SHA-256.</summary>
    public static string Write(FileStream file, StoredState state)
    {
        using var writer = new BinaryWriter(file);
        long[] keys = KeysOf(state.Mesh);
        foreach (var (boundary, offset, stride, values) in state.Sections)
        {
            int count = boundary?.Count ?? keys.Length;
            writer.Write((long)count);
            for (int item = 0; item < count; item++)
            {
                writer.Write(keys[boundary?.Voxels[item] ?? item]);
                foreach (int value in values)
                {
                    if (state.ValueBytes == sizeof(float))
                        writer.Write((float)state[offset + (long)item * stride + value]);
                    else
                        writer.Write(state[offset + (long)item * stride + value]);
                }
            }
        }

        file.Flush(flushToDisk: true);
        return Checksum(file);
    }

    public void Read(FileStream file, int valueBytes, string checksum)
    {
        if (Checksum(file) != checksum)
            throw new InvalidDataException();
        using var reader = new BinaryReader(file);
        foreach (var (boundary, offset, stride, values) in sections)
        {
            for (long left = reader.ReadInt64(); left > 0; left--)
            {
                int found = Array.BinarySearch(keys, reader.ReadInt64());
                int item = found < 0 ? -1 : boundary?.Voxels.Span().BinarySearch(voxels[found]) ?? voxels[found];
                missing -= item < 0 ? 0 : 1;
                foreach (int value in values)
                {
                    double number = valueBytes == sizeof(float) ? reader.ReadSingle() : reader.ReadDouble();
                    if (!double.IsFinite(number))
                        throw new InvalidDataException();
                    if (item >= 0)
                        state[offset + (long)item * stride + value] = number;
                }
            }
        }

        if (file.Position != file.Length)
            throw new InvalidDataException();
    }

    private static string Checksum(FileStream file)
    {
        file.Position = 0;
        string checksum = Convert.ToHexStringLower(SHA256.HashData(file));
        file.Position = 0;
        return checksum;
    }

    private static long[] KeysOf(PoreMesh mesh)
    {
        var (keys, size) = (new long[mesh.Count], mesh.Frame.Size);
        foreach (var tile in mesh.Tiles)
        {
            for (int i = 0; i < tile.Count; i++)
            {
                var at = tile.PositionOf(i);
                keys[tile.First + i] = ((long)at.Z * size.Y + at.Y) * size.X + at.X;
            }
        }

        return keys;
    }
}
