using static Porekin.Core.Tests.TestVolume;

namespace Porekin.Core.Tests;

/// <summary>The files of tests/support/write_doubtful.py.</summary>
public sealed class DoubtfulFiles : IDisposable
{
    private readonly TempFolder folder = new();

    public DoubtfulFiles() => RunPython("write_doubtful.py", folder.Path);

    public string this[string name] => folder[name];

    public void Dispose() => folder.Dispose();
}

public class DoubtfulFileTests(DoubtfulFiles files) : IClassFixture<DoubtfulFiles>
{
    [Theory]
    [InlineData("animated.png", "5 frames (APNG)")]
    [InlineData("animated.gif", "a GIF")]
    [InlineData("netpbm.pgm", "Netpbm")]
    [InlineData("colour.png", "in colour")]
    [InlineData("planar.tif", "separate planes")]
    [InlineData("two-channels.tif", "2 channels of 13 × 9")]
    [InlineData("unnamed-4d.tif", "2 channels or times of 13 × 9 × 5")]
    [InlineData("two-images.tif", "'scan' (13 × 9 × 5), 'mask'")]
    [InlineData("two-series", "'s*.png' (5 files, from 's0.png'), 's*_inv.png'")]
    [InlineData("two-channels", "'s_z*_c0.png' (5 files, from 's_z0_c0.png'), 's_z*_c1.png'")]
    [InlineData("twins", "the same number")]
    [InlineData("dicom", "DICOM")]
    [InlineData("dicom/IM1", "DICOM")]
    [InlineData("store", "Zarr")]
    [InlineData("sphere.stl", "STL")]
    [InlineData("structure.gdt", "GeoDict")]
    [InlineData("grid.vtk", "RECTILINEAR_GRID")]
    [InlineData("sheared.mhd", "not at right angles")]
    [InlineData("v4.mat", "MATLAB v4")]
    [InlineData("struct.mat", "in a struct")]
    [InlineData("preview.h5", "'exchange/data' (13 × 9 × 5)")]
    [InlineData("loop.h5", "no 2D or 3D numeric array")]
    [InlineData("appended.npy", "after its first array")]
    [InlineData("sparse.txt", "does not list every voxel")]
    [InlineData("several.zip", "'frames.tif', 'mask.png'")]
    [InlineData("escape.zip", "no file of that name beside it")]
    [InlineData("bomb.gz", "expands to more than 2.0 GB")]
    [InlineData("bomb.zip", "expands to more than 2.0 GB")]
    [InlineData("nested.gz", "nested too deeply")]
    [InlineData("plain.raw", "'plain.mhd', beside it")]
    [InlineData("headed.raw", "40 × 32 × 24 values of uint8, with 200 bytes over")]
    public void A_sound_file_is_refused_by_its_feature_and_not_called_corrupt(string name, string feature)
    {
        string message = Refusal(name);
        Assert.Contains(feature, message);
        Assert.DoesNotMatch("corrupt|damaged", message);
    }

    [Theory]
    [InlineData("mask.png", "palette is inverted. Its stored indices are used")]
    [InlineData("mask.tif", "palette is inverted. Its stored indices are used")]
    [InlineData("mask.bmp", "palette is inverted. Its stored indices are used")]
    [InlineData("frames.tif", "calls its 5 pages times")]
    [InlineData("preview", "'rec_spr.bmp'")]
    [InlineData("gap", "jumps before 's5.png'")]
    [InlineData("commands.mhd", "'crop 0 0 0 4 4 4'")]
    [InlineData("swapped.mhd", "x along (0, 1, 0)")]
    [InlineData("scaled.nii", "by 2 and adds 5")]
    [InlineData("unitless.h5", "'voxel_size' is not used")]
    public void What_is_not_honoured_is_warned_of(string name, string warning)
    {
        using var file = ImageFile.Open(files[name]);
        AssertVoxels(file.Segment());
        Assert.Contains(warning, Assert.Single(file.Warnings).ToString());
    }

    [Theory]
    [InlineData("turned.png", 1, null, null)]
    [InlineData("fill-order.tif", 1, null, null)]
    [InlineData("colour.png", 1, null, 1)]
    [InlineData("unnamed-4d.tif", 5, null, 1)]
    [InlineData("one-directory-4d.tif", 5, null, null)]
    [InlineData("two-images.tif", 5, "mask", null)]
    [InlineData("two-series", 5, "s*.png", null)]
    [InlineData("gz.mhd", 5, null, null)]
    [InlineData("colons.mha", 5, null, null)]
    [InlineData("misnamed.raw", 5, null, null)]
    public void Odd_forms_are_read_right(string name, int pages, string? key, int? channel)
    {
        using var file = ImageFile.Open(files[name], new ImageHints { Key = key, Channel = channel });
        Assert.Equal(Shape with { Z = pages }, file.Shape);
        AssertVoxels(file.Segment());
        Assert.Empty(file.Warnings);
    }

    [Fact]
    public void A_byte_order_is_read_by_its_first_letter()
    {
        using var file = ImageFile.Open(files["colons.mha"]);
        Assert.Equal([0, 1], ((Formats.SegmentedImage)file.Segment()).Census.Shares.Select(entry => entry.Value));
    }

    [Fact]
    public void A_channel_that_is_not_there_is_refused() =>
        Assert.All(
            ["plain.mhd", "unnamed-4d.tif", "gap"],
            name => Assert.Contains("cannot be 2", Refusal(name, new ImageHints { Channel = 2 }))
        );

    [Theory]
    [InlineData("rock.raw", "Shape 40 32 24.")]
    [InlineData("rock.tar.gz", "Shape 40 32 24.")]
    [InlineData("rock_24x32x40.raw", "Shape 40 32 24.")]
    [InlineData("wide.raw", "Shape 40 32 24 ImageHints.DataType float32be.")]
    [InlineData("noise_13x9x5.raw", "Its name suggests ImageHints.Shape 13 9 5.")]
    public void Only_the_right_shape_is_offered(string name, string offer)
    {
        Assert.EndsWith(offer, Refusal(name));
        Assert.Equal(1, System.Text.RegularExpressions.Regex.Count(Refusal(name), @"Shape \d"));
    }

    [Theory]
    [InlineData(24, 32, 40)]
    [InlineData(32, 40, 24)]
    [InlineData(40, 24, 32)]
    [InlineData(40, 768, 1)]
    public void A_wrong_shape_of_the_right_size_is_warned_of(int x, int y, int z)
    {
        using var file = ImageFile.Open(files["rock.raw"], new ImageHints { Shape = new Int3(x, y, z) });
        Assert.EndsWith("Shape 40 32 24.", Assert.Single(file.Warnings).ToString());
    }

    [Fact]
    public void The_right_shape_of_a_model_is_not_doubted()
    {
        using var folder = new TempFolder();
        PoreImage[] models =
        [
            Generators.Carpet(108),
            Generators.Channel(16, 32),
            Generators.Duct(24, 24),
            Generators.SphereArray(20, 0.75, true),
            Generators.CylinderArray(64, 0.7),
            Rock(24),
        ];
        Assert.All(
            models,
            model =>
            {
                ImageWriter.Save(model, folder["model.raw"]);
                using var file = ImageFile.Open(folder["model.raw"], new ImageHints { Shape = model.Shape });
                Assert.Empty(file.Warnings);
            }
        );
    }

    [Fact]
    public void Pages_of_text_with_nothing_between_them_need_their_shape() =>
        Assert.Contains("Shape 40 32 24 if they are, or ImageHints.Shape 40 768", Refusal("stacked.txt"));

    private string Refusal(string name, ImageHints? hints = null) =>
        Assert.Throws<InputException>(() => Read(files[name], hints ?? new ImageHints())).Message;
}
