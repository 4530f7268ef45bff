namespace Porekin.Core.Tests;

public class PartialReadTests
{
    [Fact]
    [Trait("Speed", "Slow")]
    public void A_block_of_any_format_is_read_without_room_for_the_whole_image()
    {
        using var folder = new TempFolder();
        TestVolume.RunPython("write_large.py", folder.Path);
        var block = new Box(new Int3(90, 40, 20), new Int3(150, 110, 50));
        string[] paths = Directory.GetFiles(folder.Path);
        Assert.Equal(8, paths.Length);
        Assert.All(paths, path =>
        {
            var values = new byte[block.Size.Volume];
            long before = GC.GetAllocatedBytesForCurrentThread();
            using var file = ImageFile.Open(path);
            foreach (var band in Bands.Of(block))
                file.Read(band, values.AsSpan(block.IndexOf(band.Start), (int)band.Size.Volume));
            long allocated = GC.GetAllocatedBytesForCurrentThread() - before;

            Assert.Equal(new Int3(200, 180, 270), file.Shape);
            Assert.Equal(block.Voxels().Select(at => (byte)((at.X + 3 * at.Y + 7 * at.Z) % 251)), values);
            Assert.True(allocated < file.Shape.Volume / 2, $"{path} took {allocated} bytes.");
        });
    }
}
