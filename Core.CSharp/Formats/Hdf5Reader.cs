using System.Runtime.InteropServices;
using PureHDF;

namespace Porekin.Core;

/// <summary>MATLAB v7.3 and plain HDF5. In both, the last dimension of a dataset is x.</summary>
internal static class Hdf5Reader
{
    public static ImageFile Open(string path, string? key)
    {
        using var file = H5File.OpenRead(path);
        var datasets = file.Children().OfType<IH5Dataset>()
            .Where(set => set.Type.Class is H5DataTypeClass.FixedPoint or H5DataTypeClass.FloatingPoint or H5DataTypeClass.Enumerated)
            .Select(set => (set.Name, Sizes: set.Space.Dimensions.Select(size => (long)size).Reverse().ToArray(), Set: set));
        var (sizes, chosen) = FormatSniffer.Choose([.. datasets.Select(set => (set.Name, set.Sizes, (set.Sizes, set.Set)))], key);
        var type = chosen.Type;
        bool isLogical = type.Class == H5DataTypeClass.Enumerated
            || (chosen.AttributeExists("MATLAB_class") && chosen.Attribute("MATLAB_class").Read<string>().StartsWith("logical", StringComparison.Ordinal));
        var format = new SampleFormat(isLogical ? 'b' : type.Class == H5DataTypeClass.FloatingPoint ? 'f' : type.FixedPoint.IsSigned ? 'i' : 'u', type.Size);
        if (!format.IsSupported)
            throw new InputException($"The values of '{chosen.Name}' are not plain numbers. Save it as integers or floats.");

        var shape = ImageFile.ShapeOf(sizes);
        byte[] values = ImageFile.Allocate((double)shape.Volume * format.Bytes);
        void Read<T>()
            where T : unmanaged => MemoryMarshal.AsBytes(chosen.Read<T[]>().AsSpan()).CopyTo(values);
        Action read = format.Bytes switch { 1 => Read<byte>, 2 => Read<ushort>, 4 => Read<uint>, _ => Read<ulong> };
        read();
        return new PackedVolume(values, shape, format);
    }
}
