using static Porekin.Core.Tests.TestVolume;

namespace Porekin.Core.Tests;

/// <summary>The files of tests/support/write_formats.py, written once for all tests.</summary>
public sealed class ForeignFiles : IDisposable
{
    private readonly TempFolder folder = new();

    public ForeignFiles() => RunPython("write_formats.py", folder.Path);

    public string[] Names =>
        [
            .. Directory
                .GetFileSystemEntries(folder.Path)
                .Select(path => Path.GetFileName(path))
                .Where(name => !name.Contains(".big."))
                .Order(),
        ];

    public string this[string name] => folder[name];

    public static ImageHints HintsFor(string name) =>
        name.Contains(".raw") ? new ImageHints { Shape = new Int3(13, 9, 5), DataType = name.Split('.')[0] } : new ImageHints();

    public void Dispose() => folder.Dispose();
}

public class FormatTests(ForeignFiles files) : IClassFixture<ForeignFiles>
{
    [Fact]
    public void Every_format_gives_the_same_voxels_whole_and_cropped()
    {
        Assert.True(files.Names.Length > 65);
        Assert.All(
            files.Names,
            name =>
            {
                using var file = ImageFile.Open(files[name], ForeignFiles.HintsFor(name));
                Assert.Equal(new Int3(13, 9, name.StartsWith("flat", StringComparison.Ordinal) ? 1 : 5), file.Shape);
                var rule = name.StartsWith("bool", StringComparison.Ordinal) ? PoreRule.Values(0) : null;
                AssertVoxels(file.Segment(rule).Load(), default);
                var corner = new Int3(2, 3, file.Shape.Z / 2);
                AssertVoxels(file.Segment(rule, new Box(corner, file.Shape with { X = 12 })).Load(), corner);
            }
        );
    }

    [Fact]
    public void Tiles_are_put_back_in_their_places()
    {
        using var file = ImageFile.Open(files["many-tiles.big.tif"]);
        Assert.Equal(new Int3(52, 45, 5), file.Shape);
        AssertVoxels(file.Segment().Load(), default);
    }

    [Theory]
    [InlineData("wide-big-endian.tif", 256)]
    [InlineData("imagej-one-directory.tif", 256)]
    [InlineData("float32-big-endian.tif", 0.1)]
    [InlineData("min-is-white.tif", 255)]
    [InlineData("one-bit.tif", 1)]
    [InlineData("flat-1.png", 1)]
    [InlineData("flat-16.png", 256)]
    [InlineData("fortran-order.npy", 256)]
    [InlineData("raw-1.vti", 256)]
    [InlineData("v73.mat", 256)]
    public void Values_are_as_stored(string name, double solid)
    {
        using var file = ImageFile.Open(files[name]);
        var image = file.Segment(PoreRule.Values(solid));
        Assert.All(Voxels(file.Shape), at => Assert.NotEqual(IsPore(at), image.IsPore(at.X, at.Y, at.Z)));
    }

    [Theory]
    [InlineData("imagej-sized.tif", 2.5e-6, "2.5 µm")]
    [InlineData("toolkit-sized.mha", 2.5e-6, "millimetres")]
    [InlineData("min-is-white.tif", null, "MinIsWhite")]
    [InlineData("slices-png", null, "from 'slice8.png' to 'slice12.png'")]
    public void What_a_file_says_of_itself_is_passed_on(string name, double? voxelSize, string note)
    {
        using var file = ImageFile.Open(files[name]);
        Assert.Equal(voxelSize ?? 0, file.VoxelSize ?? 0, 1e-12);
        Assert.Contains(note, Assert.Single(file.Notes));
    }

    [Theory]
    [InlineData("size-deep.tif", 5e-9, 1, 4)]
    [InlineData("size-no-depth.tif", 2e-7, 1, 5)]
    [InlineData("size-units.tif", 5e-9, 2, 8)]
    [InlineData("size-angstrom.tif", 5e-10, 1, 1)]
    [InlineData("size-pixels.tif", 0, 1, 5)]
    [InlineData("size-screen-inches.tif", 0, 1, 1)]
    [InlineData("size-screen-cm.tif", 0, 1, 1)]
    [InlineData("size-cm.tif", 2e-6, 2, 1)]
    [InlineData("size-ome.tif", 5e-7, 1, 3)]
    [InlineData("size-ome-angstrom.tif", 4e-10, 1, 1)]
    [InlineData("size-slices", 2e-6, 2, 1)]
    [InlineData("size-ratio.vti", 0, 1, 2.5)]
    [InlineData("size-metres.vti", 1e-6, 2, 3)]
    [InlineData("size-mm.mha", 2e-6, 1, 3)]
    [InlineData("size-large.mha", 0, 1, 1)]
    [InlineData("size-microns.mhd", 5e-6, 1, 2)]
    public void A_voxel_has_the_size_and_shape_that_its_file_states(string name, double width, double height, double depth)
    {
        using var file = ImageFile.Open(files[name]);
        Assert.Equal(width, file.VoxelSize ?? 0, 1e-6 * width);
        Assert.Equal(
            new VoxelShape(height, depth),
            file.Segment().Crop(new Box(default, new Int3(4, 4, 4))).Refine(2).Load().VoxelShape
        );
    }

    [Fact]
    public void A_boolean_array_needs_a_rule() =>
        Assert.All(
            files.Names.Where(name => name.StartsWith("bool", StringComparison.Ordinal)),
            name =>
            {
                using var file = ImageFile.Open(files[name]);
                Assert.Contains("PoreRule.Values(1)", Assert.Throws<InputException>(() => file.Segment()).Message);
            }
        );

    [Fact]
    public void A_file_that_is_cut_short_is_never_read_as_a_smaller_image()
    {
        using var folder = new TempFolder();
        Assert.All(
            files.Names.Where(name =>
                File.Exists(files[name]) && Path.GetExtension(name) is not (".txt" or ".csv" or ".dat" or ".mhd")
            ),
            name =>
            {
                byte[] whole = File.ReadAllBytes(files[name]);
                foreach (int percent in new[] { 10, 35, 60, 80 })
                {
                    File.WriteAllBytes(folder[name], whole[..(whole.Length * percent / 100)]);
                    Assert.Throws<InputException>(() => Read(folder[name], ForeignFiles.HintsFor(name)));
                }
            }
        );
    }

    [Fact]
    public async Task Mutated_files_give_an_image_or_a_refusal_within_bounds_of_memory_and_time()
    {
        using var folder = new TempFolder();
        File.Copy(files["uint16be.raw"], folder["uint16be.raw"]);
        var (random, refused) = (new Random(1), 0);
        foreach (
            string name in files.Names.Where(name =>
                File.Exists(files[name])
                && !name.EndsWith(".raw", StringComparison.Ordinal)
                && !name.EndsWith(".h5", StringComparison.Ordinal)
                && name != "v73.mat"
            )
        )
            refused += await Mutate(
                folder[name],
                await File.ReadAllBytesAsync(files[name]),
                ForeignFiles.HintsFor(name),
                60,
                random
            );
        Assert.True(refused > 1000);
    }

    [Theory]
    [InlineData("image.tif")]
    [InlineData("image.npy")]
    [InlineData("image.raw")]
    [InlineData("image.csv")]
    public void What_is_saved_reads_back(string name)
    {
        using var folder = new TempFolder();
        var shape = new Int3(13, 300, 4);
        ImageWriter.Save(PoreImage.FromRule(shape, (x, y, z) => IsPore(new Int3(x, y, z))), folder[name]);
        using var file = ImageFile.Open(folder[name], new ImageHints { Shape = shape });
        AssertVoxels(file.Segment().Load(), default);
    }
}
