using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace Porekin.Core.Geometry;

/// <summary>An image's porosity, and a hash of its shape and pores that depends on neither the file format nor the ranks.</summary>
internal sealed record Survey(long PoreVoxels, double Porosity, string Hash)
{
    public static Survey Of(PoreImage image, World readers)
    {
        var (digests, pores) = (new List<byte>(), 0L);
        ulong[] bits = [];
        image.Scan(Bands.Of(image.Bounds, readers), (_, voxels) =>
        {
            if (bits.Length < BitRow.Words(voxels.Length))
                bits = new ulong[BitRow.Words(voxels.Length)];
            Array.Clear(bits);
            BitRow.Pack(voxels, bits, 0);
            digests.AddRange(SHA256.HashData(MemoryMarshal.AsBytes(bits.AsSpan())[..((voxels.Length + 7) / 8)]));
            pores += voxels.Count((byte)1);
        });
        readers.Sum(new Span<long>(ref pores));
        byte[] hash = SHA256.HashData([.. MemoryMarshal.AsBytes<Int3>([image.Shape]), .. readers.AllGather(digests.ToArray())]);
        return new Survey(pores, (double)pores / image.Shape.Volume, Convert.ToHexStringLower(hash));
    }
}
