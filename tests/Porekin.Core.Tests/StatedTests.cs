using Porekin.Core.Formats;
using static Porekin.Core.Tests.TestVolume;

namespace Porekin.Core.Tests;

/// <summary>The files of tests/support/write_stated.py, written once for all tests.</summary>
public sealed class StatedFiles : IDisposable
{
    private readonly TempFolder folder = new();

    public StatedFiles() => RunPython("write_stated.py", folder.Path);

    /// <summary>There is at least one.</summary>
    public string[] Matching(string pattern)
    {
        string[] paths = [.. Directory.GetFileSystemEntries(folder.Path, pattern).Where(path => !path.Contains(".img"))];
        Assert.NotEmpty(paths);
        return paths;
    }

    public void Dispose() => folder.Dispose();
}

public class StatedTests(StatedFiles files) : IClassFixture<StatedFiles>
{
    [Theory]
    [InlineData("unsigned-*", 100)]
    [InlineData("range-*", 100)]
    [InlineData("old-bytes.mrc", 100)]
    [InlineData("sized-anu-*", 20223)]
    [InlineData("sized-blocks-*", 20223)]
    [InlineData("capitals.nrrd", 20223)]
    [InlineData("old.tar", 0)]
    [InlineData("strings-*", 0)]
    public void Values_are_read_as_their_file_means_them(string pattern, double pore) =>
        Assert.All(files.Matching(pattern), path =>
        {
            using var file = ImageFile.Open(path);
            Assert.Equal(Shape, file.Shape);
            Assert.Empty(file.Warnings);
            AssertVoxels(file.Segment(PoreRule.Below(pore + 1)).Load());
            AssertVoxels(file.Segment(PoreRule.Values(pore)).Load());
        });

    [Fact]
    public void Axes_and_lengths_are_those_that_the_file_states() =>
        Assert.All(files.Matching("sized-*"), path =>
        {
            using var file = ImageFile.Open(path);
            Assert.Equal((Shape, new VoxelShape(1.5, 2.5)), (file.Shape, file.VoxelShape));
            AssertClose(2e-6, file.VoxelSize, 1e-6);
            AssertVoxels(file.Segment(PoreRule.Values(0, 20223)).Load());
        });

    [Fact]
    public void A_pictures_resolution_gives_the_shape_of_its_pixels() =>
        Assert.All(files.Matching("tall.*"), path =>
        {
            using var file = ImageFile.Open(path);
            Assert.Equal((new VoxelShape(2, 1), null), (file.VoxelShape, file.VoxelSize));
        });

    [Theory]
    [InlineData("scaled-*", "scale_factor = 0.5 and add_offset = 7")]
    [InlineData("doubtful-beside.h5", "'voxel_size' is not used")]
    public void What_is_not_honoured_is_named(string pattern, string field) =>
        Assert.All(files.Matching(pattern), path =>
        {
            using var file = ImageFile.Open(path);
            Assert.Contains(field, Assert.Single(file.Warnings).ToString());
        });

    [Fact]
    public void Missing_values_are_warned_of_until_they_are_left_out() =>
        Assert.All(files.Matching("filled-*"), path =>
        {
            using var file = ImageFile.Open(path);
            var (missing, census) = (Assert.Single(file.Missing), new ValueCensus(file, new Box(default, Shape), World.Single));
            Assert.Contains(
                "value 200, which the file marks as missing (_FillValue)",
                missing.WarningFor(census, [])?.ToString()
            );
            Assert.Null(missing.WarningFor(census, [200]));
        });

    [Theory]
    [InlineData("gap-*", "page 2")]
    [InlineData("short-*", "page 3")]
    public void Blocks_that_do_not_make_the_whole_image_are_refused(string pattern, string place) =>
        Assert.All(files.Matching(pattern), path =>
            Assert.Contains(place, Assert.Throws<InputException>(() => ImageFile.Open(path)).Message)
        );
}
