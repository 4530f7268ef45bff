using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using Porekin.Core.Storage;

namespace Porekin.Core.Output;

/// <summary>Writes a flow field as compressed VTK image data: one .vti, or one for each rank under a .pvti.</summary>
/// <param name="field">The solution.</param>
/// <param name="spacing">A voxel's edges along x, y and z.</param>
/// <param name="origin">The corner of the image, in voxels.</param>
/// <param name="velocityFactor">Multiplies every velocity.</param>
internal sealed class VtkWriter(FlowField field, double[] spacing, Int3 origin, double velocityFactor)
{
    private const int PagesAtOnce = 16;
    private const string Attributes = "version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\"";

    private const int Pore = 0,
        Pressure = 1,
        Velocity = 2,
        Matrix = 3;

    private readonly (string Name, string Type, int Components)[] arrays =
    [
        ("pore", "UInt8", 1),
        ("pressure", "Float32", 1),
        ("velocity", "Float32", 3),
        .. field.HasMatrix ? [("matrix", "UInt8", 1)] : Array.Empty<(string, string, int)>(),
    ];

    private string Geometry =>
        Invariant(
            $"Origin=\"{origin.X * spacing[0]} {origin.Y * spacing[1]} {origin.Z * spacing[2]}\" Spacing=\"{spacing[0]} {spacing[1]} {spacing[2]}\""
        );

    /// <summary>Every rank calls this. Returns the path of the file to open: <paramref name="stem"/> with its ending.</summary>
    public string Write(string stem)
    {
        var world = field.World;
        string PieceOf(int rank) => world.Size == 1 ? stem + ".vti" : Invariant($"{stem}-part{rank}.vti");
        if (!field.OwnBox.IsEmpty)
            AtomicFile.Write(PieceOf(world.Rank), WritePiece);
        var boxes = world.AllGather([field.OwnBox]);
        if (world.Size == 1)
            return PieceOf(0);

        var pieces = boxes
            .Index()
            .Where(piece => !piece.Item.IsEmpty)
            .Select(piece =>
                $"<Piece Extent=\"{Extent(piece.Item)}\" Source=\"{System.Security.SecurityElement.Escape(Path.GetFileName(PieceOf(piece.Index)))}\"/>\n"
            );
        if (world.IsRoot)
        {
            AtomicFile.WriteText(
                stem + ".pvti",
                $"""
                <?xml version="1.0"?>
                <VTKFile type="PImageData" {Attributes}>
                <PImageData WholeExtent="{Extent(new Box(default, field.Shape))}" GhostLevel="0" {Geometry}>
                <PCellData Scalars="pressure" Vectors="velocity">
                {string.Concat(arrays.Select(array => $"<PDataArray {Describe(array)}/>\n"))}</PCellData>
                {string.Concat(pieces)}</PImageData>
                </VTKFile>

                """
            );
        }

        return stem + ".pvti";
    }

    private static string Extent(Box box) =>
        Invariant($"{box.Start.X} {box.End.X} {box.Start.Y} {box.End.Y} {box.Start.Z} {box.End.Z}");

    private static string Describe((string Name, string Type, int Components) array) =>
        Invariant($"type=\"{array.Type}\" Name=\"{array.Name}\" NumberOfComponents=\"{array.Components}\"");

    /// <summary>Offsets have a fixed width, so the header can be written again once they are known.</summary>
    private byte[] Header(long[] offsets) =>
        Encoding.UTF8.GetBytes(
            $"""
            <?xml version="1.0"?>
            <VTKFile type="ImageData" {Attributes} compressor="vtkZLibDataCompressor">
            <ImageData WholeExtent="{Extent(field.OwnBox)}" {Geometry}>
            <Piece Extent="{Extent(field.OwnBox)}">
            <CellData Scalars="pressure" Vectors="velocity">
            {string.Concat(
                arrays.Zip(
                    offsets,
                    (array, offset) => Invariant($"<DataArray {Describe(array)} format=\"appended\" offset=\"{offset,20}\"/>\n")
                )
            )}</CellData>
            </Piece>
            </ImageData>
            <AppendedData encoding="raw">
            _
            """
        );

    private void WritePiece(Stream file)
    {
        var offsets = new long[arrays.Length];
        file.Write(Header(offsets));
        long start = file.Position;
        for (int array = 0; array < arrays.Length; array++)
        {
            offsets[array] = file.Position - start;
            WriteArray(file, array);
        }

        file.Write("\n</AppendedData>\n</VTKFile>\n"u8);
        file.Position = 0;
        file.Write(Header(offsets));
    }

    /// <summary>One compressed block for each page, after a table of their sizes.</summary>
    private void WriteArray(Stream file, int array)
    {
        var box = field.OwnBox;
        int pageVoxels = box.Size.X * box.Size.Y;
        var page = new byte[pageVoxels * (array is Pore or Matrix ? 1 : sizeof(float) * arrays[array].Components)];
        long[] table = [box.Size.Z, page.Length, 0, .. new long[box.Size.Z]];
        long tableStart = file.Position;
        file.Write(MemoryMarshal.AsBytes(table.AsSpan()));
        for (int first = box.Start.Z; first < box.End.Z; first += PagesAtOnce)
        {
            int count = Math.Min(PagesAtOnce, box.End.Z - first);
            float[] values = field.Read(box.With(2, first, first + count));
            byte[] phases = array is Pore or Matrix ? field.Phases(box.With(2, first, first + count)) : [];
            for (int z = 0; z < count; z++)
            {
                var ofPage = values.AsSpan(z * pageVoxels * FlowField.Components, pageVoxels * FlowField.Components);
                FillPage(ofPage, phases.AsSpan(phases.Length / count * z), array, page);
                long before = file.Position;
                using (var zlib = new ZLibStream(file, CompressionLevel.Fastest, leaveOpen: true))
                    zlib.Write(page);
                table[3 + first - box.Start.Z + z] = file.Position - before;
            }
        }

        file.Position = tableStart;
        file.Write(MemoryMarshal.AsBytes(table.AsSpan()));
        file.Seek(0, SeekOrigin.End);
    }

    [MethodImpl(Hot.Loop)]
    private void FillPage(ReadOnlySpan<float> values, ReadOnlySpan<byte> phases, int array, Span<byte> page)
    {
        var numbers = MemoryMarshal.Cast<byte, float>(page);
        for (int voxel = 0, i = 0; i < values.Length; voxel++, i += FlowField.Components)
        {
            bool hasGas = !float.IsNaN(values[i]);
            if (array == Pore)
                page[voxel] = hasGas && phases[voxel] == 0 ? (byte)1 : (byte)0;
            else if (array == Matrix)
                page[voxel] = phases[voxel];
            else if (array == Pressure)
                numbers[voxel] = hasGas ? values[i] : 0;
            for (int axis = 0; array == Velocity && axis < 3; axis++)
                numbers[3 * voxel + axis] = (float)(velocityFactor * values[i + 1 + axis]);
        }
    }
}
