using System.Buffers.Binary;
using System.Security.Cryptography;
using Porekin.Core.State;

namespace Porekin.Core.Output;

/// <summary>
/// One rank's file in a checkpoint. Each section is a count, then for each item its voxel's index in the whole domain
/// and its values: the moments of the voxels, what the walls emit, each lagged inflow, then the pressures of any matrix.
/// </summary>
/// <remarks>It goes tile by tile, so it takes no memory that a forecast would have to count.</remarks>
internal sealed class CheckpointShard(StoredState state)
{
    private long missing = state.Sections.Sum(section => (long)state.CountOf(section));

    /// <summary>Whether the shards that were read have filled the state.</summary>
    public bool IsComplete => missing == 0;

    /// <summary>Returns the file's SHA-256.</summary>
    public static string Write(FileStream file, StoredState state)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        void Put(ReadOnlySpan<byte> bytes)
        {
            hash.AppendData(bytes);
            file.Write(bytes);
        }

        Span<byte> count = stackalloc byte[sizeof(long)];
        foreach (var section in state.Sections)
        {
            BinaryPrimitives.WriteInt64LittleEndian(count, state.CountOf(section));
            Put(count);
            foreach (var tile in state.MeshOf(section).Tiles)
            {
                var (first, end) = section.ItemsOf(tile.First, tile.First + tile.Count);
                using var bytes = new Rented<byte>((end - first) * (sizeof(long) + section.Saved.Length * state.ValueBytes));
                Encode(state, section, tile, first, bytes.Span);
                Put(bytes.Span);
            }
        }

        file.Flush(flushToDisk: true);
        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }

    public void Read(FileStream file, int valueBytes, string checksum)
    {
        if (Checksum(file) != checksum)
            throw new InvalidDataException();
        using var reader = new BinaryReader(file);
        foreach (var section in state.Sections)
        {
            var (boundary, offset, stride, values) = section;
            for (long left = reader.ReadInt64(); left > 0; left--)
            {
                int cell = CellAt(state.MeshOf(section), reader.ReadInt64()),
                    item = cell < 0 ? -1 : boundary?.Voxels.Span().BinarySearch(cell) ?? cell;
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

    /// <summary>A tile's items, from its first on.</summary>
    [MethodImpl(Hot.Loop)]
    private static void Encode(StoredState state, Placement section, Tile tile, int item, Span<byte> bytes)
    {
        var (size, valueBytes) = (state.Mesh.Frame.Size, state.ValueBytes);
        for (; !bytes.IsEmpty; item++)
        {
            var at = tile.PositionOf(section.CellOf(item) - tile.First);
            BinaryPrimitives.WriteInt64LittleEndian(bytes, ((long)at.Z * size.Y + at.Y) * size.X + at.X);
            bytes = bytes[sizeof(long)..];
            foreach (int value in section.Saved)
            {
                double number = state[section.IndexOf(item) + value];
                if (valueBytes == sizeof(float))
                    BinaryPrimitives.WriteSingleLittleEndian(bytes, (float)number);
                else
                    BinaryPrimitives.WriteDoubleLittleEndian(bytes, number);
                bytes = bytes[valueBytes..];
            }
        }
    }

    /// <summary>Negative unless this rank has a cell in the voxel with that index.</summary>
    private static int CellAt(PoreMesh mesh, long index)
    {
        var size = mesh.Frame.Size;
        var (row, x) = Math.DivRem(index, size.X);
        var (z, y) = Math.DivRem(row, size.Y);
        var at = new Int3((int)x, (int)y, (int)z);
        if (index < 0 || index >= size.Volume || !mesh.Box.Contains(at))
            return -1;
        var tile = mesh.Tiles[mesh.Tiling.TileAt(mesh.Box, at)];
        return tile.VoxelAt(at) is >= 0 and int voxel ? tile.First + voxel : -1;
    }
}
